//! Compiles terms into a straight-line program over a small set of reused registers.

use super::graph::{Binary, Graph, Id, Node, Term, Unary};
use crate::real::Real;
use std::collections::HashMap;

/// Registers hold this many vectors, unless that would take more than [`REGISTER_BYTES`].
const BLOCK: usize = 16;
const REGISTER_BYTES: usize = 8 << 20;

pub(super) enum Instruction {
    Load { leaf: usize, to: usize },
    Unary { operation: Unary, a: usize, to: usize },
    Binary { operation: Binary, a: usize, b: usize, to: usize },
    SinCos { a: usize, sin: usize, cos: usize },
    Fused { form: Fusion, a: usize, b: usize, c: usize, to: usize },
    Store { a: usize, output: usize },
}

/// A sum or difference together with a product that nothing else uses.
#[derive(Clone, Copy)]
pub(super) enum Fusion {
    /// ab + c
    Plus,
    /// ab − c
    Minus,
    /// c − ab
    From,
}

/// Evaluates terms along a row of points, a block of vectors at a time.
pub struct Tape<T: Real> {
    /// The nodes whose values the caller supplies, in the order of its sources.
    pub leaves: Vec<Id>,
    pub(super) instructions: Vec<Instruction>,
    pub(super) registers: Vec<T::Pack>,
    pub(super) block: usize,
}

impl<T: Real> Tape<T> {
    /// Coordinates, inputs and the terms that are `given` become leaves.
    pub fn compile(graph: &Graph, outputs: &[Id], given: impl Fn(Term<'_>) -> bool) -> Self {
        let is_leaf = |id: Id| match graph.term(id).node() {
            Node::Constant(_) => false,
            Node::Coordinate(_) | Node::Input { .. } => true,
            _ => given(graph.term(id)),
        };
        let mut stores: HashMap<Id, Vec<usize>> = HashMap::new();
        outputs.iter().enumerate().for_each(|(output, &id)| stores.entry(id).or_default().push(output));
        let plain = |id: Id| graph.term(id).node().operands().filter(move |_| !is_leaf(id));
        let (order, uses) = depth_first(graph.size(), outputs, plain);
        let product = |id: Id| match graph.term(id).node() {
            Node::Binary(Binary::Mul, a, b) if uses[id] == 1 && !is_leaf(id) && !stores.contains_key(&id) => {
                Some((a, b))
            }
            _ => None,
        };
        let mut fused: Vec<Option<(Fusion, [Id; 3])>> = vec![None; graph.size()];
        for id in order.into_iter().filter(|&id| !is_leaf(id)) {
            if let Node::Binary(operation @ (Binary::Add | Binary::Sub), x, y) = graph.term(id).node() {
                let forms =
                    if operation == Binary::Add { [Fusion::Plus; 2] } else { [Fusion::From, Fusion::Minus] };
                let second = product(y).map(|(a, b)| (forms[0], [x, a, b]));
                fused[id] = second.or(product(x).map(|(a, b)| (forms[1], [y, a, b])));
            }
        }
        let operands = |id: Id| {
            let parts = fused[id].map(|(_, parts)| parts);
            parts.into_iter().flatten().chain(plain(id).filter(move |_| parts.is_none()))
        };
        let (order, mut uses) = depth_first(graph.size(), outputs, operands);
        let waves: HashMap<Node, Id> = (order.iter().filter(|&&id| !is_leaf(id)))
            .map(|&id| (graph.term(id).node(), id))
            .filter(|(node, _)| matches!(node, Node::Unary(Unary::Sin | Unary::Cos, _)))
            .collect();

        // Constants keep the first registers for good.
        let constants: Vec<Id> =
            order.iter().copied().filter(|&id| graph.term(id).value().is_some()).collect();
        let mut registers = Registers { of: vec![None; graph.size()], free: Vec::new(), count: 0 };
        constants.iter().for_each(|&id| _ = registers.assign(id));
        let (mut leaves, mut instructions) = (Vec::new(), Vec::new());
        for id in order {
            if registers.of[id].is_none() {
                let to = registers.assign(id);
                instructions.push(match graph.term(id).node() {
                    Node::Unary(operation, a) if !is_leaf(id) => {
                        let twin = if operation == Unary::Sin { Unary::Cos } else { Unary::Sin };
                        let mut other = || waves.get(&Node::Unary(twin, a)).map(|&id| registers.assign(id));
                        match (
                            operation,
                            matches!(operation, Unary::Sin | Unary::Cos).then(&mut other).flatten(),
                        ) {
                            (Unary::Sin, Some(cos)) => {
                                Instruction::SinCos { a: registers.get(a), sin: to, cos }
                            }
                            (_, Some(sin)) => Instruction::SinCos { a: registers.get(a), sin, cos: to },
                            _ => Instruction::Unary { operation, a: registers.get(a), to },
                        }
                    }
                    Node::Binary(operation, a, b) if !is_leaf(id) => match fused[id] {
                        Some((form, parts)) => {
                            let [c, a, b] = parts.map(|id| registers.get(id));
                            Instruction::Fused { form, a, b, c, to }
                        }
                        None => {
                            Instruction::Binary { operation, a: registers.get(a), b: registers.get(b), to }
                        }
                    },
                    _ => {
                        leaves.push(id);
                        Instruction::Load { leaf: leaves.len() - 1, to }
                    }
                });
            }
            for &output in stores.get(&id).into_iter().flatten() {
                instructions.push(Instruction::Store { a: registers.get(id), output });
            }
            // The node itself is done with at once if only outputs wanted it.
            uses[id] += 1;
            for used in operands(id).chain([id]) {
                uses[used] -= 1;
                if uses[used] == 0 && registers.get(used) >= constants.len() {
                    registers.free.push(registers.get(used));
                }
            }
        }

        let block = (REGISTER_BYTES / (registers.count.max(1) * size_of::<T::Pack>())).clamp(1, BLOCK);
        let registers = bytemuck::zeroed_vec(registers.count * block);
        let mut tape = Self { leaves, instructions, registers, block };
        for (register, value) in constants.iter().filter_map(|&id| graph.term(id).value()).enumerate() {
            tape.fill(register, T::narrow(value));
        }
        tape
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
