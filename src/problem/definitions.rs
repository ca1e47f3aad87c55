//! The names of a problem and how they depend on each other.

use super::keys::{COSMOLOGICAL_CONSTANT, Domain, MEAN_CURVATURE};
use super::report::{Place, suggest};
use super::samples::SampleFile;
use crate::error::Result;
use crate::expr::{Expression, FUNCTIONS, Graph, MOST_DEGREE, Term, is_name};
use crate::real::Dd;
use crate::spectral::Axis;
use std::collections::HashMap;

/// The variable of a wave's strain.
pub const RETARDED_TIME: &str = "u";

#[derive(Clone, Debug)]
pub enum Value {
    Formula(Expression),
    Samples(SampleFile),
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    pub value: Value,
    pub place: Place,
}

impl Definition {
    pub fn check_name(domain: Domain, name: &str, place: &Place) -> Result<()> {
        if domain.built_in().contains(&name) || FUNCTIONS.iter().any(|(function, _)| *function == name) {
            return Err(place
                .error(format!("`{name}` is built in and cannot be defined"), Some("choose another name")));
        }
        if !is_name(name) {
            let help = "a name has letters, digits and `_`, and does not begin with a digit";
            return Err(place.error(format!("`{name}` cannot be used as a name"), Some(help)));
        }
        Ok(())
    }

    pub fn formula(name: &str, text: &str, place: Place) -> Result<Self> {
        if text.trim().parse::<f64>().is_ok_and(|number| !number.is_finite()) {
            return Err(place.error(format!("`{name}` is not finite"), None));
        }
        let expression = Expression::parse(text).map_err(|error| {
            place.within(error.span).error(format!("in `{name}`: {}", error.message), error.help.as_deref())
        })?;
        Ok(Self { name: name.to_owned(), value: Value::Formula(expression), place })
    }

    /// Refuses a `diff` by anything but a coordinate, and one that is too large to take.
    fn check_derivatives(&self, all: &Definitions, terms: &HashMap<&str, Term<'_>>) -> Result<()> {
        let Value::Formula(expression) = &self.value else { return Ok(()) };
        for (name, span) in expression.variables() {
            let variable = terms[all.meant(name)];
            let message = if !variable.is_coordinate() {
                format!("`diff` differentiates by a coordinate, which `{name}` is not")
            } else if variable.graph.is_full() {
                "the problem takes too many derivatives with `diff`".to_owned()
            } else {
                continue;
            };
            return Err(self.place.within(span).error(format!("in `{}`: {message}", self.name), None));
        }
        Ok(())
    }

    /// Refuses a `Y(l, m)` in a slab, and one of no mode.
    fn check_harmonics<'g>(
        &self,
        all: &Definitions,
        graph: &'g Graph,
        terms: &HashMap<&str, Term<'g>>,
    ) -> Result<()> {
        let Value::Formula(expression) = &self.value else { return Ok(()) };
        for (span, is_mode) in expression.harmonics(graph, |name| terms[all.meant(name)]) {
            let message = match all.domain {
                Domain::Slab => "a slab has no spherical harmonics".to_owned(),
                _ if is_mode => continue,
                _ => format!(
                    "`Y(l, m)` needs whole numbers, with l from 0 to {MOST_DEGREE} and m from -l to l"
                ),
            };
            return Err(self.place.within(span).error(format!("in `{}`: {message}", self.name), None));
        }
        Ok(())
    }

    fn uses(&self) -> impl Iterator<Item = (&str, std::ops::Range<usize>)> {
        let names = match &self.value {
            Value::Formula(expression) => Some(expression.names()),
            Value::Samples(_) => None,
        };
        names.into_iter().flatten()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Definitions {
    pub domain: Domain,
    /// Those that must be constant: Λ, and the numbers of the domain and its holes.
    numbers: Vec<String>,
    /// Whether there is a wave, which brings the name of the retarded time with it.
    has_strain: bool,
    list: Vec<Definition>,
    index: HashMap<String, usize>,
    /// Further names that the free data need, which may vary.
    functions: Vec<String>,
    /// The keys that the problem leaves out.
    defaults: Vec<String>,
    /// Those that the free data need, each after those that it uses.
    order: Vec<usize>,
    /// Keys of `[data]` that stand in `[define]`, and are mistakes unless something uses them.
    doubtful: Vec<(String, Place)>,
}

impl Definitions {
    pub fn new(domain: Domain) -> Self {
        Self { domain, ..Self::default() }
    }

    /// The name of a key of `[data]` that `[define]` has taken for something else.
    pub fn shadowed(key: &str) -> String {
        format!("data.{key}")
    }

    /// A key of `[data]`, or a number.
    pub fn get(&self, key: &str) -> &Definition {
        &self.list[*self.index.get(&Self::shadowed(key)).unwrap_or_else(|| &self.index[key])]
    }

    /// The name that an expression means.
    fn meant<'n>(&self, name: &'n str) -> &'n str {
        if self.index.contains_key(name) { name } else { self.domain.canonical(name) }
    }

    pub fn add_number(&mut self, definition: Definition) -> Result<()> {
        self.numbers.push(definition.name.clone());
        self.add(definition)
    }

    pub fn add_function(&mut self, definition: Definition) -> Result<()> {
        self.functions.push(definition.name.clone());
        self.add(definition)
    }

    pub fn has(&self, name: &str) -> bool {
        self.index.contains_key(name)
    }

    pub fn is_default(&self, key: &str) -> bool {
        self.defaults.iter().any(|name| name == key)
    }

    pub fn require_use(&mut self, name: &str, key: &Place) {
        self.doubtful.push((name.to_owned(), key.clone()));
    }

    pub fn add_strain(&mut self, definition: Definition) -> Result<()> {
        self.has_strain = true;
        self.add_function(definition)
    }

    fn is_built_in(&self, name: &str) -> bool {
        self.domain.built_in().contains(&name) || (name == RETARDED_TIME && self.has_strain)
    }

    pub fn needed(&self) -> impl Iterator<Item = &Definition> {
        self.order.iter().map(|&index| &self.list[index])
    }

    pub fn add(&mut self, definition: Definition) -> Result<()> {
        if let Some(&earlier) = self.index.get(&definition.name) {
            return self.add_twin(earlier, definition);
        }
        self.index.insert(definition.name.clone(), self.list.len());
        self.list.push(definition);
        Ok(())
    }

    /// `h_vu` beside `h_uv` may repeat it or refer to it.
    fn add_twin(&mut self, earlier: usize, twin: Definition) -> Result<()> {
        let first = &self.list[earlier];
        let refers = |definition: &Definition| match &definition.value {
            Value::Formula(expression) => {
                expression.as_name().map(|name| self.domain.canonical(name)) == Some(&twin.name)
            }
            Value::Samples(_) => false,
        };
        match (&first.value, &twin.value) {
            _ if refers(&twin) => {}
            _ if refers(first) => self.list[earlier] = twin,
            (Value::Formula(a), Value::Formula(b)) if a.same_as(b) => {}
            (Value::Samples(a), Value::Samples(b)) if a == b => {}
            _ => {
                let message =
                    format!("`{}` is given twice, with its indices in both orders, and differs", twin.name);
                return Err(twin.place.error(message, Some("the tensor is symmetric: keep one of the two")));
            }
        }
        Ok(())
    }

    /// Completes the metric with the identity, and the seed and the sources with zeros. `[define]` has the `own` names.
    pub fn add_defaults(&mut self, file: &Place, own: &[&str]) -> Result<()> {
        if self.domain == Domain::Slab && !self.index.contains_key("omega") {
            let help = "add the boundary function under [data], such as omega = \"(1 - v^2)/2\"";
            return Err(file.error("[data] lacks `omega`", Some(help)));
        }
        for key in self.domain.keys() {
            let name = if own.contains(&key) { Self::shadowed(key) } else { key.to_owned() };
            let value = match key.as_bytes() {
                [b'h', _, a, b] if a == b => "1",
                _ if key == MEAN_CURVATURE => "3",
                _ => "0",
            };
            if !self.index.contains_key(&name) {
                self.defaults.push(name.clone());
                self.add(Definition::formula(
                    &name,
                    value,
                    Place::new("default", &format!("{key} = {value}")),
                )?)?;
            }
        }
        self.numbers.push(COSMOLOGICAL_CONSTANT.to_owned());
        Ok(())
    }

    /// Applies `NAME=EXPRESSION`.
    pub fn replace(&mut self, assignment: &str) -> Result<()> {
        let place = Place::new("--set", assignment);
        let Some((name, text)) = assignment.split_once('=') else {
            return Err(place.error("--set takes NAME=EXPRESSION", None));
        };
        let (value_place, name) = (place.at(name.len() + 1..assignment.len()), name.trim());
        let Some(&index) = self.index.get(self.meant(name)) else {
            let help = suggest(
                name,
                self.names(),
                "--set replaces a name in [define] or [data]; --grid sets the grid",
            );
            return Err(place
                .of(name)
                .error(format!("the problem has no name `{name}` to set"), Some(&help)));
        };
        let quoted = |quote: char| text.trim().strip_prefix(quote)?.strip_suffix(quote);
        let text = quoted('"').or(quoted('\'')).unwrap_or(text);
        self.defaults.retain(|name| *name != self.list[index].name);
        self.list[index] = Definition::formula(&self.list[index].name, text, value_place.of(text))?;
        Ok(())
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.list.iter().map(|definition| definition.name.as_str())
    }

    /// Refuses unknown names, cycles and constants that are not finite, and finds the order.
    /// Returns the value of each number.
    pub fn resolve(&mut self) -> Result<HashMap<String, Dd>> {
        let uses: Vec<Vec<usize>> =
            self.list.iter().map(|definition| self.used_by(definition)).collect::<Result<_>>()?;
        self.sorted(&uses, 0..self.list.len())?;
        let roots = self
            .domain
            .keys()
            .map(|key| key as &str)
            .chain(self.numbers.iter().chain(&self.functions).map(String::as_str));
        self.order = self.sorted(&uses, roots.map(|key| self.index[&self.get(key).name]))?;
        if let Some((name, key)) =
            self.doubtful.iter().find(|(name, _)| !self.order.contains(&self.index[name]))
        {
            let help = format!("`{name}` belongs under [data]; under [define] it is only a name of your own");
            return Err(
                key.error(format!("`{name}` in [define] is not used, and has no effect"), Some(&help))
            );
        }
        let graph = Graph::default();
        let terms = self.build(&graph, |number| graph.input(number, [true; 3]));
        self.needed().try_for_each(|definition| definition.check_derivatives(self, &terms))?;
        self.needed().try_for_each(|definition| definition.check_harmonics(self, &graph, &terms))?;
        let is_bad = |name: &str| terms[name].value().is_some_and(|value| !(value.hi + value.lo).is_finite());
        if let Some(Definition { name, place, .. }) =
            self.needed().find(|definition| is_bad(&definition.name))
        {
            return Err(place.error(format!("`{name}` is not finite"), None));
        }
        let number = |key: &String| {
            let Definition { name, place, .. } = self.get(key);
            let varies =
                || place.error(format!("`{key}` must be a constant, but depends on the position"), None);
            Ok((key.clone(), terms[&**name].value().ok_or_else(varies)?))
        };
        self.numbers.iter().map(number).collect()
    }

    fn used_by(&self, definition: &Definition) -> Result<Vec<usize>> {
        let look_up = |(name, span)| {
            self.index.get(self.meant(name)).copied().ok_or_else(|| {
                let help = match name {
                    "e" => "write `exp(1)`, or `exp(x)` for its powers".to_owned(),
                    _ => suggest(
                        name,
                        self.names().chain(self.domain.built_in().iter().copied()),
                        match self.domain {
                            Domain::Slab => "the coordinates are u, v and w; other names go under [define]",
                            Domain::Ball => "the coordinates are x, y and z, with the radius r; other names go under [define]",
                        },
                    ),
                };
                definition
                    .place
                    .within(span)
                    .error(format!("in `{}`: unknown name `{name}`", definition.name), Some(&help))
            })
        };
        definition.uses().filter(|(name, _)| !self.is_built_in(name)).map(look_up).collect()
    }

    /// Depth first from `roots`, with a stack of its own so that chains may be long.
    fn sorted(&self, uses: &[Vec<usize>], roots: impl Iterator<Item = usize>) -> Result<Vec<usize>> {
        let (mut order, mut entered, mut done) =
            (Vec::new(), vec![false; uses.len()], vec![false; uses.len()]);
        for root in roots {
            let mut path = vec![(root, 0)];
            while let Some((index, next)) = path.pop() {
                entered[index] = true;
                match uses[index].get(next) {
                    _ if done[index] => {}
                    Some(&used) if entered[used] && !done[used] => {
                        let cycle = path
                            .iter()
                            .map(|&(index, _)| index)
                            .chain([index])
                            .skip_while(|&index| index != used);
                        let names: Vec<&str> =
                            cycle.take(20).chain([used]).map(|index| &*self.list[index].name).collect();
                        let message = format!("the definitions form a cycle: {}", names.join(" -> "));
                        return Err(self.list[index].place.error(message, None));
                    }
                    Some(&used) => path.extend([(index, next + 1), (used, 0)]),
                    None => {
                        done[index] = true;
                        order.push(index);
                    }
                }
            }
        }
        Ok(order)
    }

    /// A term for each needed name.
    pub fn build<'g>(
        &self,
        graph: &'g Graph,
        sampled: impl Fn(usize) -> Term<'g>,
    ) -> HashMap<&str, Term<'g>> {
        let [x, y, z] = [0, 1, 2].map(|index| graph.position(index));
        let mut terms: HashMap<&str, Term<'g>> = match self.domain {
            Domain::Slab => Axis::ALL.map(|axis| (axis.name(), graph.coordinate(axis))).into(),
            Domain::Ball => [("x", x), ("y", y), ("z", z), ("r", graph.radius())].into(),
        };
        terms.extend(self.has_strain.then(|| (RETARDED_TIME, graph.coordinate(Axis::U))));
        terms.extend(["pi", "π"].map(|name| (name, graph.constant(Dd::PI))));
        let mut samples = 0;
        for definition in self.needed() {
            let term = match &definition.value {
                Value::Formula(expression) => expression.build(graph, |name| terms[self.meant(name)]),
                Value::Samples(_) => {
                    samples += 1;
                    sampled(samples - 1)
                }
            };
            terms.insert(&definition.name, term);
        }
        terms
    }
}
