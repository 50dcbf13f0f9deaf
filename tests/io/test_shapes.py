"""The shape of a table: two-mode and square matrices, triangles, edges beside counts, and lists."""

import collections
import random
import re

import networkx as nx
import numpy as np
import pandas
import pytest

import gpunbt
from tests.io import random_tables
from tests.io.helpers import advised, by_edge, edge_set, pairs, read_edges, size
from tests.io.small_networks import ROADS, SQUARE, TOWNS, VISITS, WEB
from tests.real_data import each_row


@each_row("table-cases")
def test_cases(row):
    expected = int(row["nodes"]), int(row["edges"])
    try:
        assert size(gpunbt.read_graph(row["path"])) == expected
    except gpunbt.InputError as error:
        assert row["must"] != "read"
        if row["must"] == "name":
            assert any(name in str(error) for name in ("long table", "two tables", "tagged"))
        else:
            assert expected in [size(gpunbt.read_graph(row["path"], **each)) for each in advised(row["path"])]


def with_totals(frame, name="Total"):
    frame = frame.assign(**{name: frame.sum(axis=1)})
    return pandas.concat([frame, frame.sum().to_frame(name).T])


def two_mode_texts():
    yield "no corner label", VISITS.to_csv()
    yield "a corner label", VISITS.to_csv(index_label="Plant", sep=";")
    yield "no corner", VISITS.to_csv(index_label=False, sep=" ", quoting=2)
    yield "blanks", VISITS.replace(0, "").to_csv(sep="\t")
    yield (
        "rows that stop early",
        "".join(f"{line.rstrip(',')}\n" for line in VISITS.replace(0, "").to_csv().splitlines()),
    )
    yield "totals", with_totals(VISITS).to_csv()
    yield "totals by another name", VISITS.assign(Visits=VISITS.sum(axis=1)).to_csv()
    yield "two margins", VISITS.assign(Total=VISITS.sum(axis=1), Species=(VISITS > 0).sum(axis=1)).to_csv()
    yield "means", pandas.concat([VISITS, VISITS.mean().round(2).to_frame("Per plant").T]).to_csv()
    yield "a subtotal", VISITS.to_csv().replace("Daucus", "Subtotal,21,6,3,2,7\nDaucus")
    yield "a trait of the rows", VISITS.assign(**{"Number of flowers": [3, 1, 4, 1, 5, 9]}).to_csv()
    yield "a footnote", VISITS.replace(0, "").to_csv() + "Source: field notes,,,,,\n"
    yield "a title", "Visits in May\n\n" + VISITS.to_csv()
    yield "groups of columns", ",Wasps and flies,,Others,,\n" + VISITS.to_csv()
    yield "groups of rows", VISITS.to_csv().replace("Acer", "Trees\nAcer").replace("Carex", "Herbs,,,,,\nCarex")
    families = VISITS.rename_axis("Species").assign(Family=[*"AABBBC"]).set_index("Family", append=True).swaplevel()
    yield "two columns of labels", families.to_csv()
    yield "a column of remarks", VISITS.assign(Remark=["rare", "", "", "wet ground", "", "planted"]).to_csv()


@pytest.mark.parametrize("text", [pytest.param(text, id=name) for name, text in two_mode_texts()])
def test_a_two_mode_matrix_is_read_unasked(text, write):
    graph = gpunbt.read_graph(write(text), weight="value")
    assert by_edge(graph) == WEB and graph.n_nodes == 11


def test_a_two_mode_matrix_in_any_container(tmp_path):
    with_totals(VISITS).to_excel(tmp_path / "web.xlsx")
    VISITS.to_parquet(tmp_path / "web.parquet")
    for source in (VISITS, VISITS.rename_axis("plant").reset_index(), *tmp_path.iterdir()):
        assert by_edge(gpunbt.as_graph(source, weight="value")) == WEB
    assert edge_set(gpunbt.as_graph(VISITS > 0)) == edge_set(gpunbt.as_graph(VISITS.T.T, bipartite=True)) == set(WEB)


@pytest.mark.parametrize(("tie", "none"), [("x", ""), ("x", "0"), ("T", "F"), ("yes", "no")])
def test_ticks_are_ties(tie, none, write):
    assert read_edges(write(VISITS.map(lambda n: tie if n else none).to_csv())) == set(WEB)


@pytest.mark.parametrize("is_numbered", [True, False])
def test_genus_and_species_on_both_sides(is_numbered, write):
    genera, species = zip(*map(str.split, VISITS), strict=True)
    rows = [["", "", "Insect genus", *genera], ["", "", "Insect species", *species]]
    rows += [["Plant genus", "Plant species", "no.", *range(1, 6)]] if is_numbered else []
    rows[-1][:2] = "Plant genus", "Plant species"
    rows += [[*name.split(), k + 1 if is_numbered else "", *row] for k, (name, row) in enumerate(VISITS.iterrows())]
    assert size(gpunbt.read_graph(write("".join("\t".join(map(str, row)) + "\n" for row in rows)))) == (11, len(WEB))


def test_a_square_web_and_a_vague_name_on_both_sides(write):
    web = VISITS.iloc[:5].rename(index={"Carex nigra": "Unidentified"}, columns={"Pieris rapae": "Unidentified"})
    assert size(gpunbt.read_graph(write(web.to_csv()))) == (10, len(WEB) - 1)


def test_a_stray_word_in_a_matrix_is_named(write):
    with pytest.raises(gpunbt.InputError, match="line 2: expected a number, got 'about 9'"):
        gpunbt.read_graph(
            write(pandas.concat([VISITS, VISITS.add_prefix("Other ", axis=0)]).to_csv().replace(",9,", ",about 9,", 1))
        )


def test_a_second_column_of_names_may_be_the_other_end(write):
    hosts = VISITS.rename_axis("parasite").assign(host=["cod", "cod", "eel", "eel", "ray", "cod"])
    path = write(hosts.iloc[:, [5, 0, 1, 2, 3, 4]].to_csv())
    assert {size(gpunbt.read_graph(path, **options)) for options in advised(path)} >= {(11, len(WEB)), (9, 6)}


def test_a_few_named_edges_on_nodes_from_zero(write):
    text = "road,start,end,toll\ne0,0,1,0\ne1,0,5,0\ne2,1,2,0\ne3,5,4,0\ne4,2,3,0\ne5,3,4,1\n"
    assert read_edges(write(text)) == pairs(*nx.cycle_graph(6).edges)
    assert read_edges(write("0 1 1 0\n1 2 1 0\n2 0 1 0\n")) == pairs(*nx.cycle_graph(3).edges)


@pytest.mark.parametrize("mark", ["", "x", "-"])
def test_a_diagonal_without_values_is_no_header(mark, write):
    text = "#,1,0,1\n1,#,1,0\n0,1,#,1\n1,0,1,#\n".replace("#", mark)
    assert read_edges(write(text)) == pairs((1, 2), (2, 3), (3, 4), (4, 1))


@pytest.mark.parametrize("label", [lambda v: v + 1, "S{}".format])
def test_nominations_under_any_header(label, write):
    wheel = nx.relabel_nodes(nx.wheel_graph(9), label)
    frame = pandas.DataFrame(
        [[u, *wheel[u]] for u in wheel], dtype=object, columns=["pupil", *(f"Q1{c}" for c in "abcdefgh")]
    )
    path = write(frame.to_csv(index=False))
    assert pairs(*wheel.edges) in [read_edges(path, **options) for options in advised(path)]


def test_nodes_that_sound_like_margins_or_headings(write):
    web = VISITS.iloc[:, :3].rename(columns={"Vespa crabro": "Vespa species"}, index={"Carex nigra": "Total Energies"})
    web.iloc[:, 0], web.iloc[0] = 7, [1, 2, 3]
    assert size(gpunbt.read_graph(write(web.to_csv()))) == (9, np.count_nonzero(web))


def test_rows_of_one_name_stay_apart(write):
    graph = gpunbt.read_graph(write(VISITS.rename(index={"Ficus carica": "Acer rubrum"}).to_csv()))
    assert size(graph) == (11, len(WEB)) and "left:Acer rubrum (2)" in graph.labels


def test_a_column_that_may_describe_the_rows_is_asked_about(write):
    path = write(VISITS.assign(height=[20, 0, 3, 2, 0, 9]).to_csv())
    assert set(WEB) in [read_edges(path, **options) for options in advised(path)]


@pytest.mark.parametrize("header", [True, False])
def test_counts_without_labels_are_asked_about(header, write):
    path = write(VISITS.to_csv(index=False, header=header))
    assert size(gpunbt.read_graph(path, **advised(path)[0])) == (11, len(WEB))


def test_small_counts_are_not_the_ends(write):
    rows = [(*sorted(edge), k % 4, k * k % 3) for k, edge in enumerate(WEB)]
    frame = pandas.DataFrame(rows, columns=["plant", "visitor", "seen_2021", "seen_2022"])
    assert read_edges(write(frame.to_csv(index=False))) == edge_set(gpunbt.as_graph(frame)) == set(WEB)


def square_texts():
    people = SQUARE.rename_axis("name")
    yield "attributes before", people.assign(sex=[*"FMMFM"], age=range(31, 36)).iloc[:, [5, 6, 0, 1, 2, 3, 4]].to_csv()
    yield "attributes after", people.assign(age=range(31, 36), county=["Kent"] * 5).to_csv()
    yield "a row of ages", people.to_csv() + "age,31,32,33,34,35\n"
    yield "groups", "Shire,North,,South,,\n" + people.to_csv()
    header, rows = "\t" + "\t".join(SQUARE), [[name, *map(str, row)] for name, row in SQUARE.iterrows()]
    triangles = {
        "lower": [row[: k + 2] for k, row in enumerate(rows)],
        "strictly lower": [row[: k + 1] for k, row in enumerate(rows)],
        "upper": [row[:1] + row[k + 1 :] for k, row in enumerate(rows)],
    }
    for name, triangle in triangles.items():
        yield name, "\n".join([header, *map("\t".join, triangle)]) + "\n"
        yield f"{name}, below its size", "\n".join(["5", *map(" ".join, triangle)]) + "\n"
    yield "distances", people.replace(0, np.inf).to_csv()
    yield (
        "weights after neighbours",
        "".join(f"{u} {' '.join(f'{v} {ROADS[frozenset((u, v))]}' for v in TOWNS[u])}\n" for u in TOWNS),
    )
    yield (
        "weights on neighbours",
        "".join(f"{u}: {' '.join(f'{v}({ROADS[frozenset((u, v))]})' for v in TOWNS[u])}\n" for u in TOWNS),
    )


@pytest.mark.parametrize("text", [pytest.param(text, id=name) for name, text in square_texts()])
def test_one_set_of_nodes(text, write):
    graph = gpunbt.read_graph(write(text), weight="weight")
    assert by_edge(graph) == ROADS and graph.n_nodes == 5


def test_letters_in_two_cases(write):
    assert read_edges(write(",A,B,C\na,0,1,1\nb,1,0,0\nc,1,0,0\n")) == pairs("ab", "ac")
    assert size(gpunbt.read_graph(write(",A,B,C\na,1,1,0\nb,1,0,0\nc,0,0,1\nd,0,1,1\n"))) == (7, 6)


def test_a_triangle_is_undirected(write):
    assert gpunbt.read_graph(write(dict(square_texts())["lower"]), directed=True).n_edges == 2 * len(ROADS)


def test_a_column_that_is_an_attribute_or_a_node(write):
    path = write(SQUARE.rename_axis("name").assign(Gruppe=[1, 2, 2, 1, 1]).to_csv())
    assert read_edges(path, **advised(path)[0]) == set(ROADS)


@pytest.mark.parametrize("arrow", [":", " :", " ->"])
def test_an_arrow_after_each_node(arrow, write):
    wheel = nx.wheel_graph(9)
    assert read_edges(write("".join(f"{u}{arrow} {' '.join(map(str, wheel[u]))}\n" for u in wheel))) == pairs(
        *wheel.edges
    )


def test_a_count_after_each_node(write):
    graph = nx.karate_club_graph()
    path = write("".join(f"{u} {len(graph[u])} {' '.join(map(str, graph[u]))}\n" for u in graph))
    assert read_edges(path, **advised(path)[0]) == pairs(*graph.edges)


@pytest.mark.parametrize(
    ("kind", "least"),
    [("two_mode", 0.95), ("bare_counts", 0), ("square", 0.7), ("edges_with_counts", 0.8), ("neighbours", 0.8)],
)
def test_random_tables_are_read_right_or_get_advice_that_works(kind, least, write):
    counts = collections.Counter()
    for seed in range(40):
        text, expected = random_tables.made(kind, seed)
        path = write(text)
        try:
            assert size(gpunbt.read_graph(path)) == expected, seed
            counts["right"] += 1
        except gpunbt.InputError:
            assert expected in [size(gpunbt.read_graph(path, **options)) for options in advised(path)], seed
    assert counts["right"] >= least * 40


@pytest.mark.parametrize("seed", range(20))
def test_a_damaged_table_never_ends_in_a_traceback(seed, write):
    rng, outcomes = random.Random(seed), set()
    for kind in random_tables.MAKERS:
        lines = [line[: rng.choice([5, 30, 200])] for line in random_tables.made(kind, seed)[0].split("\n")]
        cells = re.split(r"([,;\t\n])", "\n".join(lines[rng.randrange(2) : rng.choice([2, 3, 5, 12])]))
        for _ in range(rng.randrange(6)):
            cells[rng.randrange(len(cells))] = rng.choice(["", "NA", "x", "Total", "\n", "inf", "-1", "(", "a:1"])
        for options in ({}, {"format": "matrix"}, {"format": "adjlist"}, {"weight": "weight"}, {"header": True}):
            try:
                outcomes.add(type(gpunbt.read_graph(write("".join(cells)), **options)))
            except gpunbt.InputError:
                outcomes.add(gpunbt.InputError)
    assert outcomes == {gpunbt.Graph, gpunbt.InputError}
