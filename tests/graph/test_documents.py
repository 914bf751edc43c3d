"""The formats that describe a whole graph."""

import json

import networkx
import pytest

from tests.graph.writers import DOCUMENTS

BANNER = "%%MatrixMarket matrix coordinate "
GRAPHML = '<graphml><graph edgedefault="{}">{}</graph></graphml>'


@pytest.mark.parametrize(
    ("text", "directed", "nodes", "arcs"),
    [
        (BANNER[1:] + "pattern symmetric\n3 3 1\n2 1\n", False, "123", {"12": 1, "21": 1}),
        (BANNER + "real general\n% x\n\n2 2 2\n1 2 .5\n2 2 1\n", True, "12", {"12": 0.5}),
        ("*Vertices 3\n*Arcs\n1 2\n", True, "123", {"12": 1}),
        ('*vertices 2\n1 "a"\n2 "b"\n*Arcs\n*Edges\n1 2 3 c Red', False, "ab", {"ab": 3, "ba": 3}),
        ("*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n", True, "123", {"12": 1, "23": 1, "32": 1}),
        ("*Vertices 3\n*Arcslist\n1 2 3\n", True, "123", {"12": 1, "13": 1}),
        (
            "*Vertices 2\n*Matrix\n0 2\n0.0 0\n*Partition p\n*Vertices 2\n1\n2",
            True,
            "12",
            {"12": 2},
        ),
        ('*Vertices 2\n1 "x"\n2 "x"\n*Arcs\n1 2\n', True, "12", {"12": 1}),
        (
            "graph [ node [id 1] node [id 2] node [id 3 graphics [ id 9 ]] # hm ]\n"
            "edge [source 1 target 2] edge [source 1 target 2 value 2] directed 1 ]",
            *(True, "123", {"12": 3}),
        ),
        (
            GRAPHML.format(
                "directed",
                '<edge source="a" target="b" directed="false"/><edge source="b" target="c"/>',
            ),
            *(True, "abc", {"ab": 1, "ba": 1, "bc": 1}),
        ),
        (
            '\n<?xml version="1.0"?><g:graphml xmlns:g="u"><g:key id="w" for="edge" '
            'attr.name="Weight"><g:default>4</g:default></g:key><g:graph edgedefault="directed">'
            '<g:node id="a"><g:graph><g:node id="b"/></g:graph></g:node>'
            '<g:edge source="a" target="b"/></g:graph></g:graphml>',
            *(True, "ab", {"ab": 4}),
        ),
        (
            '<gexf><graph><edges><edge source="a" target="b" weight="2"/></edges></graph></gexf>',
            *(False, "ab", {"ab": 2, "ba": 2}),
        ),
        (
            '{"links": [{"source": 1, "target": 0, "value": 2}], "graph": {"a": [1, {}]}, '
            '"nodes": [{"name": "a"}, {"name": "b"}]}',
            *(True, "ab", {"ba": 2}),
        ),
        ('[{"from": 1, "to": 2}]', True, "12", {"12": 1}),
        (BANNER + "unsigned-integer general\n2 2 1\n1 2 3\n", True, "12", {"12": 3}),
        ('*Vertices 2\n1 "&#34;"\n2 "&"\n*Arcs\n1 2\n', True, '"&', {'"&': 1}),
        (
            'graph [ node [id 0 name "b"] node [id 1 name "a"] edge [source 0 target 1] ]',
            *(False, "ab", {"ab": 1, "ba": 1}),
        ),
        (
            "graph [ directed 1 edge [source 1 target 2 directed 0] edge [source 2 target 3] ]",
            *(True, "123", {"12": 1, "21": 1, "23": 1}),
        ),
        (
            '<gexf><graph defaultedgetype="mixed"><edge source="a" target="b" type="directed"/>'
            '<edge source="b" target="c" type="friend"/></graph></gexf>',
            *(True, "abc", {"ab": 1, "bc": 1, "cb": 1}),
        ),
        (
            '{"options": {"type": "mixed"}, "nodes": [{"key": "1"}, {"key": "0"}, {"key": "2"}], '
            '"edges": [{"source": "1", "target": "2", "attributes": {"weight": 5}}, '
            '{"source": "0", "target": "2", "undirected": true}]}',
            *(True, "012", {"12": 5, "02": 1, "20": 1}),
        ),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_dialects(read, tiny_pieces, text, directed, nodes, arcs):
    found = read(text)
    assert (found.graph.directed, found.names) == (directed, list(nodes))
    assert found.arcs == {tuple(ends): weight for ends, weight in arcs.items()}


def test_a_symmetric_matrix_read_as_directed_has_both_arcs(read):
    found = read(BANNER + "real symmetric\n2 2 1\n2 1 3\n", directed=True)
    assert found.arcs == {("1", "2"): 3, ("2", "1"): 3}


def test_the_sides_of_a_rectangular_matrix_stay_apart(read):
    found = read(BANNER + "pattern general\n1 2 1\n1 1\n")
    assert (found.arcs, len(found.names)) == ({("row:1", "column:1"): 1}, 3)


def test_the_attribute_that_names_nodes_can_be_chosen(read, refusal):
    text = (
        'graph [ node [id 0 label "a" n "x"] node [id 1 label "b" n "x"] edge [source 0 target 1]]'
    )
    assert read(text).names == ["a", "b"]
    assert read(text, id_attribute="id").attributes["label"] == {"0": "a", "1": "b"}
    assert "a name of its own" in refusal(text, id_attribute="n")
    assert "No edge has the attribute 'w'" in refusal(text, weight_column="w")


@pytest.mark.parametrize("nodes", [(2, 0, 1), ("c", "a", "b")])
@pytest.mark.parametrize("key", ["name", "person"])
def test_json_nodes_may_keep_their_ids_under_another_key(read, nodes, key):
    network = networkx.path_graph(nodes, networkx.DiGraph)
    found = read(json.dumps(networkx.node_link_data(network, name=key)))
    assert set(found.arcs) == {(str(u), str(v)) for u, v in network.edges}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_weight_by_another_name_is_pointed_out(read, name):
    content = DOCUMENTS[name](networkx.DiGraph([("a", "b", {"chance": 0.2})]))
    assert "though the edges have 'chance'" in read(content).notes
    assert read(content, weight_column="chance").arcs == {("a", "b"): 0.2}


def test_an_option_that_does_not_apply_is_pointed_out(read):
    graph = GRAPHML.format("directed", '<edge source="a" target="b"/>')
    assert "`source_column` does not apply" in read(graph, source_column="target").notes
    assert "not apply" not in read('[{"a": 1, "target": 2}]', source_column="a").notes


def test_a_node_keeps_its_own_data(read):
    inner = '<port><data key="k">2</data></port><graph><data key="k">3</data></graph>'
    graph = f'<node id="a"><data key="k">1</data>{inner}</node><edge source="a" target="a"/>'
    assert read(GRAPHML.format("directed", graph)).attributes == {"k": {"a": 1}}


def test_a_list_in_gml_is_kept_whole(read):
    network = networkx.Graph([("a", "b")])
    networkx.set_node_attributes(network, {"a": [1, 2], "b": ["x"]}, "tags")
    assert read(DOCUMENTS["gml"](network)).attributes == {"tags": {"a": "1, 2", "b": "x"}}


def test_pajek_relations_are_labels(read):
    found = read('*Vertices 2\n*Arcs :1 "likes"\n1 2\n*Arcs :2 "knows"\n1 2 2\n')
    assert found.labels == {"knows": {("1", "2"): 2}, "likes": {("1", "2"): 1}}


def test_xml_is_read_in_the_encoding_it_declares(read):
    text = GRAPHML.format("directed", '<edge source="Иван" target="b"/>')
    assert "Иван" in read(f'<?xml version="1.0" encoding="cp1251"?>{text}'.encode("cp1251")).names


def test_no_entity_is_expanded(refusal, tmp_path):
    (tmp_path / "other").write_text("private")
    graph = GRAPHML.format("directed", '<edge source="a&e;" target="b"/>')
    for doctype in (
        '[<!ENTITY e "x">]',
        f'[<!ENTITY e SYSTEM "{(tmp_path / "other").as_uri()}">]',
        f'SYSTEM "{(tmp_path / "other").as_uri()}"',
    ):
        assert "never expanded" in refusal(f"<!DOCTYPE graphml {doctype}>{graph}")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (BANNER + "pattern general\n3 3 2\n1 2\n", "truncated"),
        (BANNER + "pattern general\n3 3 1\n0 2\n", "Line 3 has the index '0'"),
        (BANNER + "complex general\n3 3 1\n1 2 0 1\n", "banner"),
        (BANNER + "pattern symmetric\n2 3 1\n2 1\n", "2 rows and 3 columns"),
        ("*Vertices 2\n*Arcs\n1 3\n", "Line 3"),
        ("*Vertices 2\n*Arcs\n1 2 heavy\n", "'heavy' in line 3"),
        ("*Vertices 2\n*Matrix\n0 1\n1\n", "truncated"),
        ("graph [ node [ id 1 ]\n edge [ source 1 target 2 ] ]", "line 2 names '2'"),
        ("graph [ node [ id 1 ]\n node [ id 1 ] ]", "line 2 was declared before"),
        ("graph [ edge [ source 1 target 2 ]", "truncated"),
        ('graph [ edge [ source "&#0;" target 2 ] ]', "NUL"),
        (GRAPHML.format("directed", '\n<edge source="a"/>'), "line 2 has no target"),
        (GRAPHML.format("directed", "<hyperedge/>"), "hyperedge"),
        (GRAPHML.format("directed", "</graph><graph>"), "second graph"),
        (GRAPHML.format("sideways", ""), "'sideways'"),
        ('{"nodes": [], "adjacency": []}', "`links` or `edges`"),
        ('{"links": [{"source": "\\ud800", "target": 1}]}', "half a character"),
        ('{"links": [\n{"source": 1, "target": 2, "weight": NaN}]}', "'NaN' in line 2"),
        ('{"links": [{"source": 1, "target": 2},\n', "truncated in line 2"),
    ],
    ids=lambda value: value[:25],
)
def test_refusals(refusal, text, words):
    assert words in refusal(text)
