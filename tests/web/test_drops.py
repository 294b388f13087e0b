import pytest

from docking.errors import InputError
from docking.jobs.workspace import store
from docking.web import drops
from tests.ingest.cases import workbook
from tests.ingest.sorting.cases import BLOCKS, BLOCKS_ON_EARTH, LOG, SITES, SITES_ON_EARTH, containers, sources

TERMINAL = {"sites.csv": SITES, "blocks.csv": BLOCKS, "yard.csv": containers(A=2)}


def dropped(files, project=None, *, into_new=False):
    return drops.with_files(drops.new_drop(project and project.id, into_new=into_new), sources(files))


def created(files):
    project = drops.created(drop := dropped(files), "Quay")
    drops.end(drop)
    return project


def test_logs_and_originals_are_kept_but_no_file_with_container_numbers():
    yard = [["container", "block", "bay", "row", "tier"], ["MSKU1234565", "A", 1, 1, 1]]
    book = workbook(Blocks=[line.split(",") for line in BLOCKS.split()], Yard=yard)
    project = created({"sites.csv": SITES, "quay.xlsx": book, "drive.csv": LOG})
    assert project.scenario.inventory().containers == 1
    assert [(original.kind, original.name) for original in project.originals] == [("sites", "sites.csv")]
    kept = {file.read_bytes() for file in store().folder.rglob("*") if file.is_file()}
    assert {SITES.encode(), LOG.encode()} <= kept and book not in kept


@pytest.mark.parametrize(
    ("files", "meant_as_new", "into_new"),
    [
        ({"next.csv": containers(B=1)}, False, False),
        ({"next.csv": containers(B=1)}, True, False),
        ({"sites.csv": SITES}, False, False),
        ({"sites.csv": SITES}, True, True),
        ({"sites.csv": SITES, "blocks.csv": BLOCKS}, False, True),
        ({"elsewhere.csv": SITES_ON_EARTH}, False, True),
    ],
)
def test_files_go_where_they_were_dropped_unless_they_suit_only_the_other_place(files, meant_as_new, into_new):
    assert dropped(files, created(TERMINAL), into_new=meant_as_new).into_new == into_new


@pytest.mark.parametrize(
    ("files", "route", "lack"),
    [
        (TERMINAL, "plan", ""),
        ({"drive.csv": LOG}, "survey", "needs the fixed sites"),
        ({"sites.csv": SITES}, "site", "needs the yard"),
        ({"sites.csv": SITES, "blocks.csv": BLOCKS}, "site", "stand empty"),
    ],
)
def test_a_new_project_goes_on_to_its_plan_or_to_the_step_that_gives_what_it_lacks(files, route, lack):
    result = drops.imported(drop := dropped(files))
    assert drops.next_route(drop, result) == route and lack in drops.lack_of(result.scenario)


def test_a_saved_project_takes_the_files_beside_it_as_a_copy():
    saved = created({**TERMINAL, "drive.csv": LOG})
    drop = dropped({"next.csv": containers(B=1), "any name": store().pack(saved.id)}, saved)
    assert drop.into_new and drops.name_of(drop) == "Quay"
    copy = drops.created(drop, "Copy")
    assert (len(copy.scenario.inventories), len(store().open(saved.id).scenario.inventories)) == (2, 1)
    assert store().upload(copy.id, copy.scenario.logs[0].digest) == LOG.encode()


def test_a_second_copy_of_a_file_is_not_read_twice():
    drop = drops.with_files(dropped({"drive.csv": LOG}), sources({"drive.csv": LOG, "drive (1).csv": LOG}))
    assert [entry.problem for entry in drop.entries] == ["", "drive (1).csv is a copy of drive.csv, which is used."]


def test_a_typed_origin_joins_metres_to_degrees():
    drop = dropped({"sites.csv": SITES, "blocks.csv": BLOCKS_ON_EARTH})
    block = drops.imported(drop.replace(origin="51°57'N 4°1'48\"E")).scenario.blocks[1]
    assert (block.x_m, block.y_m) == pytest.approx((0, 40), abs=0.02)
    with pytest.raises(InputError, match="is no place"):
        drops.imported(drop.replace(origin="Rotterdam"))


@pytest.mark.parametrize(("sizes", "cause"), [([], "no files"), ([1] * 101, "limit is 100"), ([10**8] * 3, "300 MB")])
def test_too_much_at_once_is_refused_with_the_limit(sizes, cause):
    with pytest.raises(InputError, match=cause):
        drops.check_amount(sizes)
