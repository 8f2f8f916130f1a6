import pytest
from hypothesis import given
from hypothesis import strategies as st

from misclose import datasets
from misclose.core.settings import ReadOptions
from tests.mutation import assert_read_or_refused, mutations, seeded

WORDS = (
    b"point kind from to back value sigma unit set fixed x y sd v dist hz angle gon dms mm ppm yes [gon] total".split()
)
SEEDS = {
    "native": datasets.path("komel").read_bytes(),
    "settings": b"setting,value\nformat,1\nscale,0.9996\n\nid,kind,from,to,value,sigma,unit,length,used,sense\n"
    b"1,dh,A,B,1.5,2mm,m,500,yes,\n2,azimuth,A,B,12-30-15,2,dms,,no,ccw\n3,coordinate_east,A,,5,1mm+2ppm,m,,,\n\n"
    b"first,second,correlation\n1,3,0.5\n",
    "book": b"Job 7\nStation;hi;Target;Hz;V;SD;stdev\n;;;gon;gon;m;cc\n"
    b"S;1,5;A;10,5;99,5;1.050,25;3\n;;B;220,5;300,5;;3\n",
    "aligned": b"point  x      y       sx     sy     rxy\nA      1.5    2.5     0.01   0.02   0.3\n\n"
    b'from  to   dx   dy   dz   cxx    cyy    czz    cxy\nA     "B"  1.5  2.5  3.5  1e-6   1e-6   1e-6   1e-7\n',
    "list": b"A,1000.5,2000.5,10.5,pin\nB,1800.5,1100.5,12.5,bolt\nfrom\tto\tdist\nA\tN\t500.5\n",
}


@pytest.mark.parametrize("name", SEEDS)
def test_the_seeds_are_sound(tmp_path, name):
    seed = b"point,x,y,z,code\n" * (name == "list") + SEEDS[name]
    assert assert_read_or_refused(tmp_path / "a.csv", seed, ReadOptions(axes="en"))


@pytest.mark.parametrize("name", SEEDS)
@seeded(150)
@given(data=st.data(), options=st.sampled_from([{}, {"degrees": "packed", "decimal": "comma", "angle_unit": "dms"}]))
def test_a_damaged_table_is_read_or_refused(tmp_path, name, data, options):
    damaged = data.draw(mutations(SEEDS[name], WORDS))
    assert_read_or_refused(tmp_path / "a.csv", damaged, ReadOptions(axes="en", **options))
