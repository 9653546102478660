"""One small graph in every format: a triangle 1-2-3, a tail 3-5, and the isolated vertex 4."""

import json

from optext_exact.io.formats.registry import parse_hints, read_graphs
from optext_exact.io.text import text_of

EDGES = [[0, 1], [0, 2], [1, 2], [2, 4]]
_PAIRS = [(u + 1, v + 1) for u, v in EDGES]


def _edges(template):
    return "".join(template.format(u, v) + "\n" for u, v in _PAIRS)


def _nodes(template):
    return "".join(template.format(v) + "\n" for v in range(1, 6))


SAMPLES = {
    "g.graph": "% a remark\n5 4\n2 3\n1 3\n1 2 5\n\n3\n",
    "g.col": "c a remark\np edge 5 4\n" + _edges("e {} {}"),
    "g.gr": "p ds 5 4\n" + _edges("{} {}"),
    "g.mtx": "%%MatrixMarket matrix coordinate pattern symmetric\n5 5 4\n" + _edges("{1} {0}"),
    "g.txt": "# a remark\n" + _edges("{} {}") + "4\n",
    "g.csv": "source,target\n" + _edges("{},{}") + "4,\n",
    "g.tsv": "from\tto\n" + _edges("{}\t{}") + "4\n",
    "g.net": "*Vertices 5\n" + _nodes('{0} "{0}"') + "*Edges\n" + _edges("{} {}"),
    "g.gml": f"graph [\n{_nodes('node [ id {} ]')}{_edges('edge [ source {} target {} ]')}]\n",
    "g.graphml": '<graphml><graph edgedefault="undirected">\n'
    + _nodes('<node id="{}"/>')
    + _edges('<edge source="{}" target="{}"/>')
    + "</graph></graphml>\n",
    "g.gexf": "<gexf><graph><nodes>\n"
    + _nodes('<node id="n{0}" label="{0}"/>')
    + "</nodes><edges>\n"
    + _edges('<edge source="n{}" target="n{}"/>')
    + "</edges></graph></gexf>\n",
    "g.dot": "graph {\n" + _nodes("{};") + _edges("{} -- {};") + "}\n",
    "g.adjlist": "1 2 3\n2 3\n3 5\n4\n5\n",
    "matrix.csv": ",1,2,3,4,5\n1,0,1,1,0,0\n2,1,0,1,0,0\n3,1,1,0,0,1\n4,0,0,0,0,0\n5,0,0,1,0,0\n",
    "links.json": json.dumps(
        {
            "nodes": [{"id": v} for v in range(1, 6)],
            "links": [{"source": u, "target": v} for u, v in _PAIRS],
        }
    ),
    "g.g6": "DwG\n",
    "g.s6": ":Da@on\n",
    "g.json": '{"format": "optext-instance", "version": 1,\n"vertices": [1, 2, 3, 4, 5],\n'
    '"edges": [[1, 2], [1, 3], [2, 3], [3, 5]],\n"values": [3, 1]}\n',
}


def read_all(name, data, format=None):
    data = data.encode() if isinstance(data, str) else data
    return [contents.graph for _, contents in read_graphs(text_of(name, data, parse_hints(format)))]


def read(name, data, format=None):
    (graph,) = read_all(name, data, format)
    return graph


def described(graph):
    """The edges as `a-b`, and then the isolated vertices."""
    labels = graph.labels
    edges = [f"{labels[u]}-{labels[v]}" for u, v in graph.graph.edges.tolist()]
    return edges + [labels[v] for v, degree in enumerate(graph.graph.degrees) if not degree]
