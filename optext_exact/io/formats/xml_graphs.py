"""GraphML and GEXF, streamed through expat.

networkx builds the whole document in memory, and makes a vertex of any id that an edge misspells.
"""

from collections.abc import Hashable, Iterator
from xml.parsers import expat

from optext_exact.errors import InputError
from optext_exact.instance.limits import check_nesting
from optext_exact.io.formats.declared import PLACING, DeclaredGraph
from optext_exact.io.parts import Contents, check_count, cut_short, is_whole
from optext_exact.io.text import Text, quote

_UNFINISHED = (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN)
_IS_DIRECTED = {
    **dict.fromkeys(["true", "1", "directed"], True),
    **dict.fromkeys(["false", "0", "undirected", "mutual"], False),
}
"""What GraphML and GEXF write on a graph, or on one edge."""


def read_xml(text: Text) -> Iterator[Contents]:
    yield from _XmlReader(text).read()


def read_node_data(text: Text, attribute: str) -> dict[Hashable, str | None]:
    """One attribute of each node of a GraphML file, by the node's label."""
    reader = _XmlReader(text, attribute)
    labels = reader.read()[0].graph.labels
    return {label: reader.data.get(vertex) for vertex, label in enumerate(labels)}


class _XmlReader:
    """Nested graphs are flattened: their nodes and edges join the outermost one."""

    def __init__(self, text: Text, attribute: str | None = None) -> None:
        self.text = text
        self.data: dict[int, str] = {}
        """The text of `attribute`, by vertex."""
        self._attribute = attribute
        self._graphs: list[Contents] = []
        self._body = text.content.lstrip()
        self._lines_above = text.content.count("\n", 0, len(text.content) - len(self._body))
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.EntityDeclHandler = self._refuse_entity
        self._graph = DeclaredGraph()
        self._path: list[str] = []
        self._open_nodes: list[str] = []
        self._open_graphs: list[bool] = []
        """For each, whether its edges are arcs unless they say otherwise."""
        self._meanings: dict[str | None, str] = {}
        """GraphML's name for each key of <data>."""
        self._counts: dict[str, int] = {}
        self._characters: list[str] = []
        self._reading_name = False
        self._meaning: str | None = None

    def read(self) -> list[Contents]:
        try:
            self._parser.Parse(self._body, True)
        except expat.ExpatError as error:
            self.text.line = self._lines_above + error.lineno
            reason = expat.ErrorString(error.code)
            if reason in _UNFINISHED:
                raise cut_short("an element that is never closed") from None
            raise InputError(f"not valid XML: {reason}") from None
        if not self._graphs:
            raise InputError("found no <graph>")
        return self._graphs

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.text.line = self._lines_above + self._parser.CurrentLineNumber
        tag, get = tag.rpartition(":")[2], attributes.get
        parent = self._path[-1] if self._path else None
        self._path.append(tag)
        check_nesting(len(self._path))
        if parent is None and tag not in ("graphml", "gexf"):
            raise InputError(f"this is neither GraphML nor GEXF: it starts with {quote(tag)}")
        if tag == "edge" and parent in ("graph", "edges"):
            directed = self._is_directed(get("directed") or get("type"))
            self._graph.add_edge(get("source"), get("target"), self.text.line, directed)
            self._graph.weighted |= "weight" in attributes
        elif tag == "node" and parent in ("graph", "nodes"):
            self._open_nodes.append(self._graph.add_vertex(get("id"), get("label", "")))
        elif tag in ("data", "NodeLabel"):
            self._start_data(tag, parent, self._meanings.get(get("key")))
        elif tag in ("position", "Geometry") and self._open_nodes:  # Gephi's and yEd's
            self._place().update(attributes)
        elif tag == "attvalue" and self._path[-3:-2] == ["node"] and self._open_nodes:
            if (meaning := self._meanings.get(get("for"))) in PLACING:
                self._place()[meaning] = get("value", "")
        elif tag == "attribute":
            self._meanings.setdefault(get("id"), get("title", "").lower())
        elif tag == "key":
            self._meanings[get("id")] = get("attr.name", get("id", "")).lower()
        elif tag == "graph":
            directed = self._is_directed(get("edgedefault") or get("defaultedgetype"))
            self._open_graphs.append(directed)
            self._graph.directed |= directed
        elif tag in ("nodes", "edges") and parent == "graph" and is_whole(get("count", "")):
            self._counts[tag] = int(attributes["count"])
        elif tag == "hyperedge":
            raise InputError("a <hyperedge> has no meaning in a simple graph")

    def _is_directed(self, stated: str | None) -> bool:
        inherited = bool(self._open_graphs) and self._open_graphs[-1]
        return _IS_DIRECTED.get(stated.strip().lower(), inherited) if stated else inherited

    def _start_data(self, tag: str, parent: str | None, meaning: str | None) -> None:
        self._graph.weighted |= parent == "edge" and meaning == "weight"
        # yEd keeps a node's name in <y:NodeLabel>.
        is_name = tag == "NodeLabel" or (parent == "node" and meaning in ("label", "name"))
        is_wanted = (
            parent == "node" and meaning is not None and meaning in (self._attribute, *PLACING)
        )
        if (is_name or is_wanted) and self._open_nodes:
            self._reading_name, self._meaning = is_name, meaning
            self._parser.CharacterDataHandler = self._characters.append

    def _place(self) -> dict[str, str]:
        return self._graph.places.setdefault(self._open_nodes[-1], {})

    def _end(self, _: str) -> None:
        tag = self._path.pop()
        if self._parser.CharacterDataHandler:
            self._parser.CharacterDataHandler = None
            key, content = self._open_nodes[-1], "".join(self._characters).strip()
            self._characters.clear()
            if self._reading_name:
                self._graph.names[key] = self._graph.names[key] or content
            elif self._meaning in PLACING:
                self._place()[self._meaning] = content
            else:
                self.data[self._graph.index[key]] = content
        if tag == "graph":
            self._open_graphs.pop()
        if tag == "node" and self._path[-1] in ("graph", "nodes"):
            self._open_nodes.pop()
        elif tag == "graph" and "graph" not in self._path:
            found = {"nodes": len(self._graph.names), "edges": self._graph.edge_count}
            for what, stated in self._counts.items():
                check_count(self.text, what, stated, found[what])
            self._graphs.append(self._graph.contents(self.text))
            self._graph, self._counts = DeclaredGraph(), {}

    def _refuse_entity(self, *_: object) -> None:
        raise InputError("XML entities are not read, since they can expand without limit")
