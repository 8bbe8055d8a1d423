"""Curves from other programs, and from later releases."""

import json
from pathlib import Path

import pytest

from harness import beamlink, refusal, run

ROWS = "0,0.079\n2,0.038\n4,0.0125\n"
AFF3CT = """\
# * Simulation ------------------------------------
#    ** SNR min (Eb/N0) = 0.000000 dB
# ---------------------||--------------------------||---------
#  Signal Noise Ratio  ||  Bit Error Rate (BER)    ||  Global
#         (SNR)        ||                          ||
# ----------|----------||------|----------|--------||---------
#     Es/N0 |    Eb/N0 ||  FRA |      BER |    FER || ET/RT
#      (dB) |     (dB) ||      |          |        || (hhmmss)
# ----------|----------||------|----------|--------||---------
       0.00 |     3.00 || 1000 | 7.90e-02 | 9.0e-1 || 00h00'00
       2.00 |     5.00 || 1000 | 3.80e-02 | 5.0e-1 || 00h00'01
       4.00 |     7.00 || 1000 | 1.25e-02 | 2.0e-1 || 00h00'02 x
# End of the simulation.
"""


def picture(text, *flags):
    Path("t.csv").write_text(text)
    done = beamlink("plot t.csv --output -", *flags)
    return done.stdout, done.stderr


@pytest.mark.parametrize(
    "text",
    [
        "SNR,BER\n" + ROWS,
        "0,2,4\n0.079,0.038,0.0125\n",
        "snr_db;0;2;4\nber;0,079;0,038;0,0125\n",
        "SNR | BER | status\n0|0.5|iter: 1/9\r0|.079|done\n2|.038|done\n4|.0125|done\n"
        "\nIt stopped.",
        "SNR (dB),Bit error rate\n" + ROWS,
        "BER vs SNR\nsnr [dB],ber\n" + ROWS,
        "SNR sweep\nSNR_in_dB,BER\n# snr and ber were checked\n" + ROWS,
        "# snr_db,ber\n" + ROWS,
        "# SNR (dB) BER\n" + ROWS.replace(",", " "),
        "% SNR\tBER\n" + ROWS.replace(",", "\t"),
        "SNR   BER\n" + ROWS.replace(",", "   "),
        "SNR,BER (%)\n0,7.9\n2,3.8\n4,1.25\n",
        "SNR,BER,ber_std\n" + ROWS.replace("\n", ",0.001\n"),
        "snr_db,bits,ber\n" + ROWS.replace(",", ',"1,204,800",'),
        "snr_db;bits;ber\n0;1.204.800;0,079\n2;204.800;0,038\n4;800;0,0125\n",
        "snr,ber\n0,0.079\nBER,SNR\n0.038,2\n0.0125,4\n",
        ROWS,
        ROWS.replace(",", " "),
        AFF3CT,
    ],
    ids=range(19),
)
def test_a_table_in_any_form_gives_the_same_picture(text):
    assert picture(text)[0] == picture("snr_db,ber\n" + ROWS)[0]


def test_the_axes_are_those_that_the_file_has():
    svg = picture("Eb/N0 (dB),BLER\n" + ROWS)[0]
    assert "Eb/N0 (dB)" in svg and "Frame error rate" in svg
    assert picture(AFF3CT, "--x ebn0")[0] == picture("EbNo,BER\n3,0.079\n5,0.038\n7,0.0125\n")[0]
    assert "no headings" in picture(ROWS)[1]


@pytest.mark.parametrize(
    "headings", ["snr_db,ber_zf,ber_mmse", "SNR,BER (zf),mmse BER", "SNR,zf,mmse"]
)
def test_a_column_for_each_curve(headings):
    rows = ['zf",0,0.2', 'zf",5,0.1', 'mmse",0,0.1', 'mmse",5,0.01']
    long = "name,snr_db,ber\n" + "".join(f'"t.csv, {row}\n' for row in rows)
    assert picture(headings + "\n0,0.2,0.1\n5,0.1,0.01\n")[0] == picture(long)[0]


def test_a_later_release_s_option_is_drawn_but_not_resumed():
    result = run("--snr 9,12 --frames 40")
    svg = picture(json.dumps(result))[0]
    result["config"]["cfo"] = 0.5
    later, said = picture(json.dumps(result))
    assert later.replace(" cfo 0.5", "") == svg != later and "later release" in said
    Path("r.json").write_text(json.dumps(result))
    assert "cfo" in refusal("run --resume --output r.json")
