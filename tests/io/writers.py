"""Seeded labelled graphs and values, and the usual ways in which other tools write them."""

import json
import random

import igraph
import networkx as nx
import numpy as np
import pandas as pd

WORDS = [f"{start}{end}" for start in ("ha", "lo", "mi") for end in ("ll", "p", "rk", "st", "ne")]
LABELS = {
    "from 0": lambda v: v,
    "from 1": lambda v: v + 1,
    "gaps": lambda v: 7 * v + 20,
    "words": lambda v: WORDS[v % len(WORDS)] + "é" * (v // len(WORDS)),
    "spaces": lambda v: f"{WORDS[v % len(WORDS)]} room{v}",
    "tuples": lambda v: divmod(v, 3),
}


def random_graph(seed, labels, largest=12):
    """With no isolated vertex, since lists of edges cannot hold one."""
    rng = random.Random(seed)
    n = rng.randint(4, largest)
    graph = rng.choice(
        [
            lambda: nx.gnm_random_graph(n, rng.randint(n, 2 * n), seed),
            lambda: nx.gnm_random_graph(n, rng.randint(3, n), seed),
            lambda: nx.random_labeled_tree(n, seed=seed),
            lambda: nx.random_regular_graph(3, n + n % 2, seed),
            lambda: rng.choice([nx.path_graph, nx.cycle_graph, nx.star_graph, nx.wheel_graph])(n),
        ]
    )()
    graph.remove_nodes_from(list(nx.isolates(graph)))
    graph = nx.relabel_nodes(graph, {v: LABELS[labels](i) for i, v in enumerate(sorted(graph))})
    if rng.random() < 0.4:
        top = rng.choice([5, 100])
        for *_, data in graph.edges(data=True):
            data["weight"] = rng.randint(1, top) if seed % 3 else rng.randint(1, 99) / 8
    return graph


def edges(graph, *names):
    frame = nx.to_pandas_edgelist(graph)
    return frame.rename(columns=dict(zip(frame.columns, names, strict=False)))


def unnamed(graph):
    return pd.DataFrame(list(graph.edges))


def matrix(graph):
    labels = list(map(str, graph)) if isinstance(next(iter(graph)), tuple) else list(graph)
    frame = pd.DataFrame(nx.to_numpy_array(graph), index=labels, columns=labels)
    return frame if nx.is_weighted(graph) else frame.astype(int)


def crosstab(graph):
    frame = edges(graph).map(str)
    return pd.crosstab(frame.source, frame.target)


def as_r(frame, path, separator, corner):
    """`write.csv` has a corner above its quoted row names, and `write.table` has none."""

    def cell(item):
        if item != item:
            return "NA"
        return str(item) if isinstance(item, int | float) else f'"{item}"'

    names = range(1, len(frame) + 1) if isinstance(frame.index, pd.RangeIndex) else frame.index
    rows = [[""] * corner + list(map(str, frame.columns))]
    rows += [[str(a), *b] for a, b in zip(names, frame.itertuples(index=False), strict=True)]
    path.write_text("".join(separator.join(map(cell, row)) + "\n" for row in rows), "utf-8")


def dump(document, path):
    path.write_text(json.dumps(document), "utf-8")


def as_text(graph):
    return nx.relabel_nodes(graph, str)


def as_igraph(graph):
    return igraph.Graph.TupleList(as_text(graph).edges)


def table_writers(name, table, *, index=True):
    """pandas' and R's writers of one table, by file name."""
    writers = {
        f"{name}.csv": lambda x, p: table(x).to_csv(p),
        f"{name}.tsv": lambda x, p: table(x).to_csv(p, sep="\t"),
        f"{name}-spaces.txt": lambda x, p: table(x).to_csv(p, sep=" "),
        f"{name}-semicolons.csv": lambda x, p: table(x).to_csv(p, sep=";", decimal=","),
        f"{name}.xlsx": lambda x, p: table(x).to_excel(p),
        f"{name}-r.csv": lambda x, p: as_r(pd.DataFrame(table(x)), p, ",", corner=True),
        f"{name}-r.txt": lambda x, p: as_r(pd.DataFrame(table(x)), p, " ", corner=False),
    }
    for orient in "columns", "index", "split", "records":
        if orient != "records" or not index:
            writers[f"{name}-{orient}.json"] = lambda x, p, o=orient: table(x).to_json(p, orient=o)
    if not index:
        writers[f"{name}-bare.csv"] = lambda x, p: table(x).to_csv(p, index=False)
        writers[f"{name}-bare.xlsx"] = lambda x, p: table(x).to_excel(p, index=False)
        writers[f"{name}.jsonl"] = lambda x, p: table(x).to_json(p, orient="records", lines=True)
    return writers


GRAPH_WRITERS = {
    **table_writers("edges", edges, index=False),
    **table_writers("people", lambda g: edges(g, "person", "friend"), index=False),
    **table_writers("unnamed", unnamed),
    **table_writers("matrix", matrix),
    "matrix-header.csv": lambda g, p: matrix(g).to_csv(p, index=False),
    "matrix-side.csv": lambda g, p: matrix(g).to_csv(p, header=False),
    "matrix-corner.csv": lambda g, p: matrix(g).to_csv(p, index_label="node"),
    "matrix-blanks.csv": lambda g, p: matrix(g).replace(0, np.nan).to_csv(p),
    "matrix-truths.csv": lambda g, p: matrix(g).astype(bool).to_csv(p),
    "matrix-shuffled.csv": lambda g, p: matrix(g).iloc[:, ::-1].to_csv(p),
    "crosstab.csv": lambda g, p: crosstab(g).to_csv(p),
    "edges-table.json": lambda g, p: edges(g).to_json(p, orient="table"),
    "edges-values.json": lambda g, p: edges(g).to_json(p, orient="values"),
    "edges-no-header.csv": lambda g, p: edges(g).to_csv(p, header=False, index=False),
    "edges-only-index.csv": lambda g, p: unnamed(g).to_csv(p, header=False),
    "edges-reset.csv": lambda g, p: unnamed(g).reset_index().to_csv(p, index=False),
    "edges-printed.txt": lambda g, p: p.write_text(edges(g).to_string(), "utf-8"),
    "nx.edgelist": nx.write_edgelist,
    "nx-bare.txt": lambda g, p: nx.write_edgelist(g, p, data=False),
    "nx-commas.csv": lambda g, p: nx.write_edgelist(g, p, delimiter=","),
    "nx-weighted.txt": nx.write_weighted_edgelist,
    "nx.adjlist": nx.write_adjlist,
    "nx-adjlist.txt": nx.write_adjlist,
    "nx-adjlist-commas.txt": lambda g, p: nx.write_adjlist(g, p, delimiter=","),
    "nx-adjlist-bare.txt": lambda g, p: p.write_text("\n".join(nx.generate_adjlist(g)), "utf-8"),
    "nx-multiline.adjlist": nx.write_multiline_adjlist,
    "nx.gml": lambda g, p: nx.write_gml(as_text(g), p),
    "nx.graphml": nx.write_graphml,
    "nx.gexf": nx.write_gexf,
    "nx.net": lambda g, p: nx.write_pajek(as_text(g), p),
    "node-link.json": lambda g, p: dump(nx.node_link_data(g, edges="links"), p),
    "node-edges.json": lambda g, p: dump(nx.node_link_data(g, edges="edges"), p),
    "adjacency.json": lambda g, p: dump(nx.adjacency_data(g), p),
    "cytoscape.json": lambda g, p: dump(nx.cytoscape_data(as_text(g)), p),
    "dict-of-lists.json": lambda g, p: dump(nx.to_dict_of_lists(as_text(g)), p),
    "dict-of-dicts.json": lambda g, p: dump(nx.to_dict_of_dicts(as_text(g)), p),
    "lists.txt": lambda g, p: p.write_text(
        "".join(" ".join(map(str, [v, *g[v]])) + "\n" for v in g), "utf-8"
    ),
    "colons.txt": lambda g, p: p.write_text("".join(f"{v}: {list(g[v])}\n" for v in g), "utf-8"),
    "printed.txt": lambda g, p: p.write_text("".join(f"{e}\n" for e in g.edges), "utf-8"),
    "igraph.dot": lambda g, p: as_igraph(g).write_dot(str(p)),
    "igraph.ncol": lambda g, p: as_igraph(g).write_ncol(str(p), weights=None),
    "igraph-lgl.txt": lambda g, p: as_igraph(g).write_lgl(str(p), weights=None),
}
BY_POSITION = {
    "numpy.txt": lambda g, p: np.savetxt(p, nx.to_numpy_array(g)),
    "numpy.csv": lambda g, p: np.savetxt(p, nx.to_numpy_array(g), fmt="%g", delimiter=","),
    "numpy-edges.txt": lambda g, p: np.savetxt(p, np.array(g.edges)),
    "numpy-array.txt": lambda g, p: np.savetxt(p, np.array(g.edges).T, fmt="%d"),
    "numpy.json": lambda g, p: dump(nx.to_numpy_array(g).tolist(), p),
    "numpy-frame.csv": lambda g, p: pd.DataFrame(nx.to_numpy_array(g)).to_csv(p),
    "numpy-header.csv": lambda g, p: pd.DataFrame(nx.to_numpy_array(g)).to_csv(p, index=False),
    "numpy-rows.txt": lambda g, p: p.write_text(
        "".join(" ".join(map(str, g[v])) + "\n" for v in g), "utf-8"
    ),
}
"""For graphs on 0..n-1, in that order."""


def random_values(seed):
    rng = random.Random(seed)
    names = rng.sample(WORDS, rng.randint(2, 9))
    top, unit = rng.choice([3, 40, 5000]), rng.choice([1, 1, 0.25])
    return {name: rng.randint(0, top) * unit for name in names}


def frame(*columns):
    return lambda values: pd.DataFrame(list(values.items()), columns=columns or None)


def listed(name=None):
    return lambda values: pd.Series(list(values.values()), name=name)


VALUE_WRITERS = {
    **table_writers("series", pd.Series),
    **table_writers("list", listed()),
    **table_writers("named-list", listed("viewers")),
    **table_writers("column", lambda values: listed("viewers")(values).to_frame(), index=False),
    **table_writers("shows", frame("show", "viewers"), index=False),
    **table_writers("standard", frame("name", "value"), index=False),
    **table_writers("unnamed", frame(), index=False),
    "reset.csv": lambda x, p: pd.Series(x).reset_index().to_csv(p, index=False),
    "twice.csv": lambda x, p: frame("show", "viewers")(x).reset_index().to_csv(p),
    "no-header.csv": lambda x, p: frame()(x).to_csv(p, header=False),
    "pairs.json": lambda x, p: frame()(x).to_json(p, orient="values"),
    "wide.csv": lambda x, p: pd.DataFrame([x]).to_csv(p),
    "wide-bare.csv": lambda x, p: pd.DataFrame([x]).to_csv(p, index=False),
    "numpy.txt": lambda x, p: np.savetxt(p, list(x.values())),
}
del VALUE_WRITERS["series-columns.json"], VALUE_WRITERS["list-columns.json"]
del VALUE_WRITERS["named-list-columns.json"]  # A Series has no such orientation.
