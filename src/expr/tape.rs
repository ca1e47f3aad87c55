//! Compiles terms into a straight-line program over a small set of reused registers.

use super::graph::{Binary, Graph, Id, Node, Term, Unary};
use super::tabulated::Tabulated;
use crate::real::Real;
use foldhash::HashMap;
use std::sync::Arc;

/// Registers hold this many vectors, unless that would take more than [`REGISTER_BYTES`].
pub(super) const BLOCK: usize = 16;
const REGISTER_BYTES: usize = 8 << 20;
/// The operands of a sum are all alive at once.
const MOST_SUMMANDS: usize = 9;

/// The vectors whose sums stay in the processor's registers together.
pub(super) const fn group<T: Real>() -> usize {
    if T::EXTENDED { 4 } else { 8 }
}

pub(super) enum Instruction {
    Load { leaf: usize, to: usize },
    Unary { operation: Unary, a: usize, to: usize },
    Binary { operation: Binary, a: usize, b: usize, to: usize },
    SinCos { a: usize, sin: usize, cos: usize },
    Sum { summands: Box<[Summand]>, to: usize },
    Store { a: usize, output: usize },
}

/// ±a or ±ab. Its numbers are those of nodes in a [`Plan`], and of registers in a program.
#[derive(Clone, Copy)]
pub(super) struct Summand {
    pub a: usize,
    pub b: Option<usize>,
    pub is_negative: bool,
}

/// Evaluates terms along a row of points, a block of vectors at a time.
pub struct Tape<T: Real> {
    /// The nodes whose values the caller supplies, in the order of its sources.
    pub leaves: Vec<Id>,
    pub(super) instructions: Vec<Instruction>,
    /// The values of the first registers.
    pub(super) constants: Vec<T>,
    pub(super) registers: usize,
    pub(super) block: usize,
    pub(super) tabulated: Vec<Arc<Tabulated>>,
}

impl<T: Real> Tape<T> {
    /// Coordinates, inputs and the terms that are `given` become leaves.
    pub fn compile(graph: &Graph, outputs: &[Id], given: impl Fn(Term<'_>) -> bool) -> Self {
        let plan = Plan::new(graph, outputs, &given);
        let (order, uses) = depth_first(graph.size(), outputs, |id| plan.operands(id));
        let constants: Vec<Id> =
            order.iter().copied().filter(|&id| graph.term(id).value().is_some()).collect();
        let Code { leaves, instructions, registers, .. } = Code::write(&plan, &order, uses, &constants);
        let room = REGISTER_BYTES / (registers.count.max(1) * size_of::<T::Pack>());
        let block = room.clamp(1, BLOCK).next_multiple_of(group::<T>());
        let constants = constants.iter().filter_map(|&id| graph.term(id).value()).map(T::narrow).collect();
        let tabulated = graph.tabulated.borrow().clone();
        Self { leaves, instructions, constants, registers: registers.count, block, tabulated }
    }
}

/// Which nodes are leaves, which are stored, and which sums take in the products and sums that only they use.
struct Plan<'a> {
    graph: &'a Graph,
    given: &'a dyn Fn(Term<'_>) -> bool,
    stores: HashMap<Id, Vec<usize>>,
    /// Empty for a node that is no sum, or is part of another.
    sums: Vec<Vec<Summand>>,
}

impl<'a> Plan<'a> {
    fn new(graph: &'a Graph, outputs: &[Id], given: &'a dyn Fn(Term<'_>) -> bool) -> Self {
        let mut plan =
            Self { graph, given, stores: HashMap::default(), sums: vec![Vec::new(); graph.size()] };
        outputs.iter().enumerate().for_each(|(output, &id)| plan.stores.entry(id).or_default().push(output));
        let (order, mut uses) = depth_first(graph.size(), outputs, |id| plan.operands(id));
        outputs.iter().for_each(|&id| uses[id] += 1);
        for id in order {
            plan.sums[id] = plan.summands(id, &uses);
        }
        plan
    }

    /// The node, unless it is a leaf.
    fn operation(&self, id: Id) -> Option<Node> {
        let term = self.graph.term(id);
        Some(term.node()).filter(|node| node.operands().next().is_some() && !(self.given)(term))
    }

    fn operands(&self, id: Id) -> impl DoubleEndedIterator<Item = Id> {
        let parts = self.sums[id].iter().flat_map(|summand| [Some(summand.a), summand.b]).flatten();
        let plain = self.sums[id].is_empty().then(|| self.operation(id)).flatten();
        parts.chain(plain.into_iter().flat_map(Node::operands))
    }

    /// A sum continues at most one of its operands, so its terms are added in the order that was written.
    fn summands(&mut self, id: Id, uses: &[usize]) -> Vec<Summand> {
        let Some(Node::Binary(operation @ (Binary::Add | Binary::Sub), x, y)) = self.operation(id) else {
            return Vec::new();
        };
        let mut parts = [(x, false), (y, operation == Binary::Sub)];
        let run = |id: Id| Some(self.sums[id].len()).filter(|&len| uses[id] == 1 && len < MOST_SUMMANDS);
        if run(y) > run(x) {
            parts.swap(0, 1);
        }
        let [first, second] = parts.map(|(id, is_negative)| match self.operation(id) {
            Some(Node::Binary(Binary::Mul, a, b)) if uses[id] == 1 => Summand { a, b: Some(b), is_negative },
            _ => Summand { a: id, b: None, is_negative },
        });
        let mut summands = vec![first];
        if run(parts[0].0) > Some(0) {
            summands = std::mem::take(&mut self.sums[first.a]);
            summands.iter_mut().for_each(|summand| summand.is_negative ^= first.is_negative);
        }
        summands.push(second);
        // A product that comes second is not rounded by itself.
        if summands[0].b.is_some() && summands[1].b.is_none() {
            summands.swap(0, 1);
        }
        summands
    }
}

/// A program while it is written.
struct Code {
    leaves: Vec<Id>,
    instructions: Vec<Instruction>,
    registers: Registers,
    /// The sines and cosines, which are computed in pairs.
    waves: HashMap<Node, Id>,
}

impl Code {
    /// The `constants` keep the first registers for good.
    fn write(plan: &Plan<'_>, order: &[Id], mut uses: Vec<usize>, constants: &[Id]) -> Self {
        let waves = (order.iter().filter_map(|&id| Some((plan.operation(id)?, id))))
            .filter(|(node, _)| matches!(node, Node::Unary(Unary::Sin | Unary::Cos, _)))
            .collect();
        let registers = Registers { of: vec![None; uses.len()], free: Vec::new(), count: 0 };
        let mut code = Self { leaves: Vec::new(), instructions: Vec::new(), registers, waves };
        constants.iter().for_each(|&id| _ = code.registers.assign(id));
        for &id in order {
            if code.registers.of[id].is_none() {
                let instruction = code.instruction(plan, id);
                code.instructions.push(instruction);
            }
            for &output in plan.stores.get(&id).into_iter().flatten() {
                code.instructions.push(Instruction::Store { a: code.registers.get(id), output });
            }
            // The node itself is done with at once if only outputs wanted it.
            uses[id] += 1;
            for used in plan.operands(id).chain([id]) {
                uses[used] -= 1;
                if uses[used] == 0 && code.registers.get(used) >= constants.len() {
                    code.registers.free.push(code.registers.get(used));
                }
            }
        }
        code
    }

    fn instruction(&mut self, plan: &Plan<'_>, id: Id) -> Instruction {
        let to = self.registers.assign(id);
        let register = |id: Id| self.registers.get(id);
        match plan.operation(id) {
            _ if !plan.sums[id].is_empty() => {
                let placed = |&Summand { a, b, is_negative }| Summand {
                    a: register(a),
                    b: b.map(register),
                    is_negative,
                };
                Instruction::Sum { summands: plan.sums[id].iter().map(placed).collect(), to }
            }
            Some(Node::Binary(operation, a, b)) => {
                Instruction::Binary { operation, a: register(a), b: register(b), to }
            }
            Some(Node::Unary(operation, a)) => self.unary(operation, a, to),
            _ => {
                self.leaves.push(id);
                Instruction::Load { leaf: self.leaves.len() - 1, to }
            }
        }
    }

    fn unary(&mut self, operation: Unary, operand: Id, to: usize) -> Instruction {
        let a = self.registers.get(operand);
        let wave = |twin| self.waves.get(&Node::Unary(twin, operand));
        match (operation, wave(Unary::Sin), wave(Unary::Cos)) {
            (Unary::Sin, _, Some(&cos)) => {
                Instruction::SinCos { a, sin: to, cos: self.registers.assign(cos) }
            }
            (Unary::Cos, Some(&sin), _) => {
                Instruction::SinCos { a, sin: self.registers.assign(sin), cos: to }
            }
            _ => Instruction::Unary { operation, a, to },
        }
    }
}

struct Registers {
    of: Vec<Option<usize>>,
    free: Vec<usize>,
    count: usize,
}

impl Registers {
    fn assign(&mut self, id: Id) -> usize {
        let register = self.free.pop().unwrap_or_else(|| {
            self.count += 1;
            self.count - 1
        });
        *self.of[id].insert(register)
    }

    fn get(&self, id: Id) -> usize {
        self.of[id].expect("operands are evaluated first")
    }
}

/// Each node once, straight after its operands, which keeps few values alive at a time; and
/// how often each is an operand.
fn depth_first<I: DoubleEndedIterator<Item = Id>>(
    size: usize,
    roots: &[Id],
    operands: impl Fn(Id) -> I,
) -> (Vec<Id>, Vec<usize>) {
    let (mut order, mut seen, mut uses) = (Vec::new(), vec![false; size], vec![0; size]);
    let mut pending: Vec<(Id, bool)> = roots.iter().rev().map(|&id| (id, false)).collect();
    while let Some((id, expanded)) = pending.pop() {
        if expanded {
            order.push(id);
        } else if !std::mem::replace(&mut seen[id], true) {
            pending.push((id, true));
            pending.extend(operands(id).rev().map(|id| (id, false)));
            operands(id).for_each(|id| uses[id] += 1);
        }
    }
    (order, uses)
}
