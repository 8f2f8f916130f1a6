import pytest

from misclose.core import adjust, read, write
from misclose.core.errors import InputError
from misclose.core.fieldbook import limits
from misclose.core.formats import read as read_network
from misclose.core.work import Work
from tests.reading import assert_same, notice

CONTROL = "C A 0 0 ! !\nC B 0 100 ! ! 'nail\n"
SIGHTS = "D A-N 100.001\nD B-N 141.421\n"


@pytest.fixture
def job(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def written(main, **others):
        for name, text in {"main": main, **others}.items():
            (tmp_path / f"{name}.dat").parent.mkdir(exist_ok=True)
            (tmp_path / f"{name}.dat").write_text(text)
        return "main.dat"

    return written


def problem(*paths):
    with pytest.raises(InputError) as caught:
        read_network(*paths)
    (only,) = caught.value.problems
    return only


def test_included_files_are_read_in_place_and_are_sources(job, files):
    text = '.UNITS FeetInt\nA A-B-N 270-0-0\n.INCLUDE "Day 1\\SIGHTS.DAT" # morning\nD A-N 100.002\n'
    main = job(text, **{"day 1/sights": SIGHTS + ".INC ..\\control.dat", "control": CONTROL})
    network = read_network(main)
    assert_same(network, files.read(f".UNITS FeetInt\nA A-B-N 270-0-0\n{SIGHTS}{CONTROL}D A-N 100.002\n"))
    places = ["main.dat, line 2", "day 1/sights.dat, line 1", "day 1/sights.dat, line 2", "main.dat, line 4"]
    assert list(map(network.place, range(4))) == places
    assert len({source.sha256 for source in network.sources}) == 3


def test_an_included_file_is_never_replaced_and_a_project_reads_it_once(job, tmp_path):
    (tmp_path / "control.txt").write_text(CONTROL)
    main = job(".INCLUDE C:\\jobs\\control.txt\n.INCLUDE sights.dat\nA A-B-N 270-0-0\n", sights=SIGHTS)
    assert notice(read_network(main), "included_from_here")
    with pytest.raises(InputError, match="never replaced"):
        write(adjust(read(main)), "control.txt")
    work = Work.open(main)
    work.save()
    work.close()
    work = Work.open("main.misclose")
    work.read_again(axes="ne")
    work.close()
    assert len(work.network.observations) == 3


def test_a_fault_names_the_file_that_holds_it(job):
    found = problem(job(".INCLUDE sights.dat\nD A-B 5\n", sights=SIGHTS + "D A-A 5\n"))
    assert (found.file, found.line) == ("sights.dat", 3)


def test_circles_depth_and_second_readings_are_refused(job):
    assert "includes itself" in problem(job(".INCLUDE a.dat\n", a=SIGHTS + ".INCLUDE main.dat\n")).cause
    chain = {f"f{number}": f".INCLUDE f{number + 1}.dat\n" for number in range(limits.INCLUDE_DEPTH + 1)}
    assert "deep" in problem(job(".INCLUDE f0.dat\n", **chain)).cause
    assert "count twice" in problem(job(".INCLUDE a.dat\n" * 2, a=SIGHTS)).cause
    assert "count twice" in problem("a.dat", job(".INCLUDE a.dat\n")).cause
    assert len(read_network(job(".INCLUDE a.dat\nD A-B 5\n.INCLUDE a.dat\n", a=".UNITS M\n")).observations) == 1


def test_an_option_that_an_included_file_changes_is_never_guessed(job):
    feet = ".UNITS FeetInt\nD A-B 100\n"
    assert problem(job(".UNITS Meters\n.INCLUDE feet.dat\nD A-C 100\n", feet=feet)).line == 3
    network = read_network(job(".UNITS Meters\n.INCLUDE feet.dat\n.UNITS Meters\nD A-C 100\n"))
    assert network.observations.value == pytest.approx([30.48, 100])
    network = read_network(job(".INCLUDE feet.dat\nD A-C 100\n"))
    assert network.observations.value == pytest.approx([30.48, 30.48])
    assert "options of feet.dat hold" in notice(network, "assumed_options").text
