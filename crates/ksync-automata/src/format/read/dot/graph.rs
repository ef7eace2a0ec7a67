//! The nodes, edges and attributes that Graphviz builds from a tree. It knows nothing of automata.
//!
//! A default applies to what is created after it, in its own subgraph and those within. A node or an edge that exists
//! already keeps its attributes, except those that a later statement sets by name.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use ksync_msc::id_type;

use super::syntax::{Assignments, Id, Operand, Statement, Tree};

/// Edges between subgraphs, and defaults, multiply the size of a file. This bounds the work that it may cause.
pub(super) const MOST_ITEMS: usize = 20_000_000;

id_type! {
    /// A node, numbered in order of first mention.
    pub(super) NodeId
}

id_type! {
    /// The graph itself, or one of its subgraphs.
    pub(super) ScopeId
}

pub(super) const ROOT: ScopeId = ScopeId::new(0);

#[derive(Clone, Default)]
pub(super) struct Attributes<'t>(pub(super) BTreeMap<&'t str, &'t Id>);

impl<'t> Attributes<'t> {
    /// To Graphviz, an empty value is the same as none.
    pub(super) fn get(&self, key: &str) -> Option<&'t Id> {
        self.0.get(key).copied().filter(|value| !value.text.is_empty())
    }

    pub(super) fn text(&self, key: &str) -> &'t str {
        self.get(key).map_or("", |value| &value.text)
    }

    pub(super) fn has_style(&self, style: &str) -> bool {
        self.text("style").split(',').any(|part| part.trim() == style)
    }

    fn assign(&mut self, assignments: &'t Assignments) {
        self.0.extend(assignments.iter().map(|(key, value)| (key.text.as_str(), value)));
    }
}

pub(super) struct Node<'t> {
    pub(super) id: &'t Id,
    pub(super) attributes: Attributes<'t>,
}

pub(super) struct Edge<'t> {
    pub(super) tail: NodeId,
    pub(super) head: NodeId,
    pub(super) offset: usize,
    pub(super) attributes: Attributes<'t>,
    /// A label that the edge had before a later statement named the same edge.
    pub(super) replaced_label: Option<&'t Id>,
}

#[derive(Default)]
pub(super) struct Scope<'t> {
    pub(super) name: Option<&'t Id>,
    pub(super) parent: Option<ScopeId>,
    /// Only those that are set in this scope itself.
    pub(super) attributes: Attributes<'t>,
    /// With those of the subgraphs within.
    pub(super) nodes: BTreeSet<NodeId>,
    node_defaults: Attributes<'t>,
    edge_defaults: Attributes<'t>,
}

pub(super) struct Graph<'t> {
    pub(super) nodes: Vec<Node<'t>>,
    pub(super) edges: Vec<Edge<'t>>,
    pub(super) scopes: Vec<Scope<'t>>,
}

/// The graph has more than [`MOST_ITEMS`] edges, attributes and members of subgraphs.
pub(super) struct TooLarge;

impl<'t> Graph<'t> {
    /// `allowance` is what is left of [`MOST_ITEMS`] for the file.
    pub(super) fn of(tree: &'t Tree, allowance: &mut usize) -> Result<Self, TooLarge> {
        let root = Scope { name: tree.name.as_ref(), ..Scope::default() };
        let mut builder = Builder {
            graph: Self { nodes: Vec::new(), edges: Vec::new(), scopes: vec![root] },
            is_strict: tree.is_strict,
            nodes_by_name: HashMap::new(),
            scopes_by_name: HashMap::new(),
            edges_by_key: HashMap::new(),
            allowance,
        };
        builder.run(ROOT, &tree.statements)?;
        Ok(builder.graph)
    }

    pub(super) fn node(&self, node: NodeId) -> &Node<'t> {
        &self.nodes[node.index()]
    }

    pub(super) fn root(&self) -> &Scope<'t> {
        &self.scopes[ROOT.index()]
    }
}

/// A node at one end of an edge, with its port.
type End<'t> = (NodeId, Option<&'t Id>);

/// An operand whose nodes exist. A subgraph may gain more before its statement ends.
enum Resolved<'t> {
    Nodes(Vec<End<'t>>),
    Subgraph(ScopeId),
}

struct Builder<'t, 'a> {
    graph: Graph<'t>,
    is_strict: bool,
    nodes_by_name: HashMap<&'t str, NodeId>,
    scopes_by_name: HashMap<(ScopeId, &'t str), ScopeId>,
    /// The edges that a later statement can name again: all of a strict graph, and otherwise those with a `key`.
    edges_by_key: HashMap<(NodeId, NodeId, &'t str), usize>,
    allowance: &'a mut usize,
}

impl<'t> Builder<'t, '_> {
    fn spend(&mut self, items: usize) -> Result<(), TooLarge> {
        *self.allowance = self.allowance.checked_sub(items).ok_or(TooLarge)?;
        Ok(())
    }

    fn run(&mut self, scope: ScopeId, statements: &'t [Statement]) -> Result<(), TooLarge> {
        for statement in statements {
            let own = &mut self.graph.scopes[scope.index()];
            match statement {
                Statement::GraphAttributes(assignments) => own.attributes.assign(assignments),
                Statement::NodeDefaults(assignments) => own.node_defaults.assign(assignments),
                Statement::EdgeDefaults(assignments) => own.edge_defaults.assign(assignments),
                Statement::Chain(operands, assignments) => self.chain(scope, operands, assignments)?,
            }
        }
        Ok(())
    }

    fn chain(&mut self, scope: ScopeId, operands: &'t [Operand], assignments: &'t Assignments) -> Result<(), TooLarge> {
        let resolved: Vec<Resolved<'t>> =
            operands.iter().map(|operand| self.resolve(scope, operand)).collect::<Result<_, _>>()?;

        if let [Resolved::Nodes(nodes)] = &resolved[..] {
            self.spend(nodes.len().saturating_mul(assignments.len()))?;
            for (node, _) in nodes {
                self.graph.nodes[node.index()].attributes.assign(assignments);
            }
        }

        for (pair, operand) in resolved.windows(2).zip(operands) {
            let heads = self.ends(&pair[1])?;
            for tail in self.ends(&pair[0])? {
                let offset = match operand {
                    Operand::Nodes(nodes) => nodes[0].node.offset,
                    Operand::Subgraph(..) => self.graph.node(tail.0).id.offset,
                };
                for &head in &heads {
                    self.edge(scope, [tail, head], offset, assignments)?;
                }
            }
        }
        Ok(())
    }

    fn resolve(&mut self, scope: ScopeId, operand: &'t Operand) -> Result<Resolved<'t>, TooLarge> {
        match operand {
            Operand::Nodes(endpoints) => {
                let ends = endpoints.iter().map(|end| Ok((self.node(scope, &end.node)?, end.port.as_ref())));
                ends.collect::<Result<_, _>>().map(Resolved::Nodes)
            }
            Operand::Subgraph(name, statements) => {
                let fresh = ScopeId::new(self.graph.scopes.len());
                let inner = match name {
                    Some(name) => *self.scopes_by_name.entry((scope, &name.text)).or_insert(fresh),
                    None => fresh,
                };
                if inner == fresh {
                    self.graph.scopes.push(Scope { name: name.as_ref(), parent: Some(scope), ..Scope::default() });
                }
                self.run(inner, statements)?;
                Ok(Resolved::Subgraph(inner))
            }
        }
    }

    fn ends(&mut self, operand: &Resolved<'t>) -> Result<Vec<End<'t>>, TooLarge> {
        let ends: Vec<End<'t>> = match operand {
            Resolved::Nodes(ends) => ends.clone(),
            Resolved::Subgraph(scope) => {
                self.graph.scopes[scope.index()].nodes.iter().map(|&node| (node, None)).collect()
            }
        };
        self.spend(ends.len())?;
        Ok(ends)
    }

    fn node(&mut self, scope: ScopeId, id: &'t Id) -> Result<NodeId, TooLarge> {
        let fresh = NodeId::new(self.graph.nodes.len());
        let node = *self.nodes_by_name.entry(&id.text).or_insert(fresh);
        if node == fresh {
            let attributes = self.defaults(scope, |scope| &scope.node_defaults)?;
            self.graph.nodes.push(Node { id, attributes });
        }

        let mut scope = &mut self.graph.scopes[scope.index()];
        let mut joined = 0;
        while let Some(parent) = scope.parent.filter(|_| scope.nodes.insert(node)) {
            scope = &mut self.graph.scopes[parent.index()];
            joined += 1;
        }
        self.spend(joined)?;
        Ok(node)
    }

    fn edge(
        &mut self,
        scope: ScopeId,
        [(tail, tail_port), (head, head_port)]: [End<'t>; 2],
        offset: usize,
        assignments: &'t Assignments,
    ) -> Result<(), TooLarge> {
        self.spend(1 + assignments.len())?;
        let stated_key = assignments.iter().rev().find(|(key, _)| key.text == "key").map(|(_, value)| &*value.text);
        let fresh = self.graph.edges.len();
        let index = match if self.is_strict { Some("") } else { stated_key } {
            Some(key) => *self.edges_by_key.entry((tail, head, key)).or_insert(fresh),
            None => fresh,
        };
        if index == fresh {
            let attributes = self.defaults(scope, |scope| &scope.edge_defaults)?;
            self.graph.edges.push(Edge { tail, head, offset, attributes, replaced_label: None });
        }

        let edge = &mut self.graph.edges[index];
        let earlier_label = edge.attributes.get("label").filter(|_| index != fresh);
        edge.attributes.0.extend(tail_port.map(|port| ("tailport", port)));
        edge.attributes.0.extend(head_port.map(|port| ("headport", port)));
        edge.attributes.assign(assignments);
        if let Some(earlier) = earlier_label.filter(|earlier| earlier.text != edge.attributes.text("label")) {
            edge.replaced_label = Some(earlier);
        }
        Ok(())
    }

    /// The defaults in force in a scope: its own, and then those of the scopes around it.
    fn defaults(
        &mut self,
        scope: ScopeId,
        kind: impl for<'s> Fn(&'s Scope<'t>) -> &'s Attributes<'t>,
    ) -> Result<Attributes<'t>, TooLarge> {
        let mut defaults = Attributes::default();
        let mut seen = 0;
        for scope in std::iter::successors(Some(scope), |scope| self.graph.scopes[scope.index()].parent) {
            for (&key, &value) in &kind(&self.graph.scopes[scope.index()]).0 {
                defaults.0.entry(key).or_insert(value);
                seen += 1;
            }
        }
        self.spend(seen)?;
        Ok(defaults)
    }
}
