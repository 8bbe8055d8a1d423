"""The tables that radios and simulators log, as a tunnel's SNR. None of this needs a device."""

import re
from pathlib import Path

import pytest

from harness import beamlink

SRSUE = "time;cc;earfcn;rsrp;dl_snr;is_attached\n0;0;3350;-60;30;1\n2000;0;3350;-80;10;1\n#eof\n"
NS3 = "% time\tcellId\tIMSI\trsrp\tsinr\n0\t1\t1\t1e-12\t1000\n2\t1\t1\t1e-14\t10\n"
TWO_USERS = "Time\tRNTI\tSINR(dB)\n0\t1\t30\n0\t2\t5\n2\t1\t10\n2\t2\t5\n"


def read(text, *options, status=0):
    Path("trace").write_text(text)
    return beamlink("tunnel --dry-run --snr-trace trace", *options, status=status).stderr


def span(told):
    found = re.search(r"span (\S+) to (\S+) s, and (\S+) to (\S+) dB", told)
    return [float(number) for number in found.groups()]


@pytest.mark.parametrize(
    "text",
    [
        "0,30\n2,10\n",
        "0 30dB\n2000ms 10\n",
        SRSUE,
        NS3,
        "elapsed_ms,snr_db\n0,30\n2000,10\n",
        "timeUs,snr\n0,30\n2000000,10\n",
        "time,snr\nms,dB\n0,30\n2000,10\n",
        "tx_power,time,snr\n20,0,30\n20,2,10\n",
        "snr_db,elapsed\n30,0\n10,2\n",
        "time,snr_linear\n0,1000\n2,10\n",
        ",time,snr\n0,0,30\n1,2,10\n",
        "DL/UL\ttime\trnti\tSINR(dB)\nDL\t0\t1\t30\nDL\t2\t1\t10\n",
        "time,cell_id,snr\n0,7,30\n1,7,20\n2,8,10\n",
    ],
    ids=range(13),
)
def test_the_headings_tell(text):
    told = read(text)
    assert span(told) == [0, 2, 10, 30] and "warning" not in told
    assert read(text, told.split("that is ")[1]) == told


@pytest.mark.parametrize(
    "first,last",
    [
        (86000, 86002),
        (1700000000, 1700000002),
        (1700000000000, 1700000002000),
        ("2024-05-01 23:59:59", "2024-05-02 00:00:01"),
        ("2024-05-01T10:00:00.5Z", "2024-05-01T12:00:02.5+02:00"),
        ("10:00:59", "10:01:01"),
    ],
)
def test_a_clocks_times_start_with_the_tunnel(first, last):
    told = read(f"time,snr\n{first},30\n{last},10\n")
    assert span(told) == [0, 2, 10, 30] and "taken for the tunnel's start" in told


def test_a_trace_may_start_a_little_late():
    assert span(read("5,30\n7,10\n")) == [5, 7, 10, 30]


@pytest.mark.parametrize(
    "text,doubt,stated",
    [
        ("time,snr\n0,30\n2000,10\n", "milliseconds", "time:ms,snr"),
        ("time,snr\n0,100\n1,1e1\n2,10\n", "a ratio", None),
        ("time,ul_snr,dl_snr\n0,5,30\n2,5,10\n", "2 columns of SNRs", "1,dl_snr"),
        ("time,quality\n0,30\n2,10\n", "'quality' is taken", "time,quality"),
        ("time,who,snr\n0,a,30\n0,b,5\n1,a,20\n1,b,6\n2,a,10\n2,b,7\n", "several", "1,3,who=a"),
    ],
    ids=range(5),
)
def test_a_guess_is_warned_of_and_the_option_settles_it(text, doubt, stated):
    assert re.search(f"warning: .*{doubt}", read(text))
    told = read(text, "--trace-columns", stated or "time,snr:linear")
    assert span(told) == [0, 2, 10, 30 if stated else 20] and "warning" not in told


def test_one_of_several_users_must_be_chosen():
    advice = read(TWO_USERS, status=2).split("give ")[1]
    assert span(read(TWO_USERS, advice)) == [0, 2, 10, 30]
    assert span(read(TWO_USERS, "--trace-columns time,3,rnti=2")) == [0, 2, 5, 5]


@pytest.mark.parametrize(
    "text,options,cause",
    [
        ("time,rssi_dbm\n0,-50\n2,-70\n", "", "no SNR"),
        ("0,1,30\n2,1,10\n", "", "--trace-columns"),
        ("time,snr\n0,1000\n", "", "linear"),
        ("time,snr\n0,5,30,5\n", "", "line 2: expected 2 cells"),
        ("time,snr\n1,2\n1,x\n", "", "'x'"),
        ("time,snr\n", "", "no rows"),
        (TWO_USERS, "--trace-columns time,snr", "'snr' is none of its headings"),
        (TWO_USERS, "--trace-columns 1:h,3", "s, ms, us"),
        (TWO_USERS, "--trace-columns 1,3,rnti=3", "no row"),
    ],
    ids=range(9),
)
def test_what_cannot_be_an_snr_in_time_is_refused(text, options, cause):
    assert cause in read(text, options, status=2)
