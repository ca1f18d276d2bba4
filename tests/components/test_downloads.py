"""Libraries as manufacturers publish them, and figures as data sheets state them."""

import io
import zipfile

import pytest

from components.test_libraries import VDMA, device
from plcsafety import InputError, assess, find_components, load_project
from plcsafety.records.validity.basis import basis_of
from reliability.rated import subsystem
from support import EXAMPLES, codes, outside, write_project


def zipped(files, packing=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", packing) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def vdma(parameters, number="Q-1"):
    devices = device(number, ([], "na", f"<DeviceType2>{parameters}</DeviceType2>"))
    return f"<VDMA66413><Manufacturer><Name>Maker</Name><Devices>{devices}</Devices></Manufacturer></VDMA66413>"


def found(tmp_path, name, content, query="Q-"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return find_components(query, libraries=[tmp_path / name]).to_json()


def test_every_library_in_an_archive_counts_and_the_rest_is_named(tmp_path):
    files = {f"lib/{n}.XML": vdma("<MTTF_d>50</MTTF_d>", f"Q-{n}") for n in (1, 2)}
    files |= {"lib/a.png": b"\x89PNG", "__MACOSX/._1.xml": b"\0\5", "readme.xml": "<a/>", "more.zip": b""}
    result = found(tmp_path, "a.zip", zipped(files), "Maker")
    assert [component["order_number"] for component in result["components"]] == ["Q-1", "Q-2"]
    assert [finding["message"] for finding in result["findings"]] == [
        "These files in it were not read: more.zip, readme.xml."
    ]


def test_names_come_from_a_separate_file_of_texts(tmp_path):
    name = '<Name Key="kQ-1"><Text LanguageKey="en">Relay</Text></Name>'
    texts = f"<VDMA66413_Language><Names>{name}</Names></VDMA66413_Language>"
    result = found(tmp_path, "a.zip", zipped({"a.xml": vdma("<MTTF_d>50</MTTF_d>"), "en.xml": texts}), "Q-1")
    assert result["components"][0]["name"] == "Relay"


def test_a_zipped_library_serves_a_project_and_can_be_installed(cli, tmp_path):
    (tmp_path / "maker.zip").write_bytes(zipped({"maker.xml": VDMA}))
    project = {
        "parts": {"p": {"component": "0010", "use": ["Dual channel"]}},
        "functions": {"SF": {"requires": "PL e", "chain": ["p"]}},
    }
    assert assess(write_project(tmp_path, {**project, "libraries": "maker.zip"})).functions[0].pfh == 1.5e-10
    cli.env["PLCSAFETY_LIBRARIES"] = str(tmp_path / "installed")
    cli("components", "--add", "maker.zip")
    assert cli.json("assess", write_project(tmp_path, project))["verdict"] == "met"


def test_the_library_of_pilz_zipped(tmp_path):
    data = zipped({"pilz.xml": outside("Pilz_VDMA66413_25-03-31.xml").read_bytes()})
    result = found(tmp_path, "a.zip", data, "772100")
    assert 4.74e-10 in [use["pfh"] for use in result["components"][0]["uses"]]
    assert not result["findings"]


@pytest.mark.parametrize(
    ("make", "expected_text"),
    [
        (lambda: zipped({"a.pdf": "x"}), "holds no VDMA 66413 library"),
        (lambda: zipped({"a.xml": VDMA})[:-30], "not a readable ZIP"),
        (lambda: zipped({"a.xml": VDMA[:-5]}), r"a\.zip.a\.xml:1: not well-formed"),
        (lambda: zipped({f"{n}.xml": " " * (33 << 20) for n in (1, 2)}), "unpacks to 66 MB"),
        (lambda: zipped({"a.xml": VDMA}, zipfile.ZIP_BZIP2), "Unpack it first"),
    ],
)
def test_a_bad_archive_is_refused(tmp_path, make, expected_text):
    with pytest.raises(InputError, match=expected_text):
        found(tmp_path, "a.zip", make())


@pytest.mark.parametrize(
    ("parameters", "rate", "years", "expected_text"),
    [
        ("<Lambda_d>2,5E-07</Lambda_d>", 2.5e-7, None, "per hour"),
        ("<Lambda_d>250</Lambda_d><RDF>50</RDF>", 2.5e-7, None, "in FIT"),
        ("<Lambda_d>0,01</Lambda_d>", None, None, "could be"),
        ("<Lambda_d>1000</Lambda_d><MTTF_d>500</MTTF_d>", None, 1e6 / 8760, "worse"),
        ("<Lambda_d>1000</Lambda_d><MTTF_d>50</MTTF_d>", None, 50, ""),
        ("<Lambda_d>0</Lambda_d>", None, None, ""),
    ],
)
def test_lambda_d(tmp_path, parameters, rate, years, expected_text):
    (use,) = found(tmp_path, "a.xml", vdma(parameters), "Q-1")["components"][0]["uses"]
    assert (use["lambda_d"], use["mttfd"]) == (pytest.approx(rate), pytest.approx(years))
    assert expected_text in (use["remark"] or "")


def test_a_parameter_that_is_not_known_is_named(tmp_path):
    (finding,) = found(tmp_path, "a.xml", vdma("<MTTF_d>50</MTTF_d><T10d>3</T10d>"), "Q-1")["findings"]
    assert "T10d" in finding["message"]


def contactor(top=None, **figures):
    """With no diagnosis, its PFH is its λD."""
    return subsystem([{"operations_per_year": 8760, "dc": 0, **figures}], architecture="1oo1", top=top)


def test_b10_with_its_dangerous_fraction():
    """Once an hour, λD = 0.1 · 73 % / B10."""
    assert contactor(b10="1e6", dangerous_fraction="73 %").pfh == pytest.approx(7.3e-8)
    for figures in ({}, {"pfh": "1e-9"}):
        result = contactor(b10="1e6", **figures)
        assert (result.verdict, "data-missing" in codes(result.findings)) == ("unknown", True)
    for figures, expected_text in (({"b10d": "2e6"}, "both state"), ({"dangerous_fraction": "0"}, "gives no B10d")):
        with pytest.raises(InputError, match=expected_text):
            contactor(b10="1e6", **figures)


def test_b10_ends_a_life_as_b10d_does():
    """B10d is 17,520, which lasts two years."""
    result = contactor({"commissioned": "2020-01-01"}, b10=8760, dangerous_fraction="50 %")
    assert (result.verdict, "life-ended" in codes(result.findings)) == ("not-met", True)


@pytest.mark.parametrize(
    ("rows", "own", "pfh"),
    [
        (["1e6;73;"], {}, 7.3e-8),
        (["1e6;73;"], {"dangerous_fraction": "90 %"}, 9e-8),
        (["1e6;73;"], {"b10d": "5e5"}, 2e-7),
        (["1e6;40;", "1e6;73;", "2e6;40;"], {}, 7.3e-8),
        (["1e6;73;", ";;5e6"], {}, 7.3e-8),
        (["1e6;73;", ";;1e6"], {}, 1e-7),
        (["1e6;50;2e6"], {}, 5e-8),
        ([";;9e6"], {"b10": "1e6", "dangerous_fraction": "50 %"}, 5e-8),
    ],
)
def test_b10_of_a_library_and_the_worst_use(tmp_path, rows, own, pfh):
    lines = ["order_number;B10 [cycles];dangerous fraction [%];B10d", *(f"K-1;{row}" for row in rows)]
    (tmp_path / "a.csv").write_text("\n".join(lines))
    assert contactor({"libraries": str(tmp_path / "a.csv")}, component="K-1", **own).pfh == pytest.approx(pfh)


def test_a_key_that_a_part_does_not_state_is_no_part_of_its_basis():
    project = load_project(EXAMPLES / "cell.yaml")
    assert not any("b10" in part for test in project.tests for part in basis_of(project, test).hardware.parts.values())
