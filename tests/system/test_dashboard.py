import http.client
import os
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from selenium import webdriver
from selenium.common.exceptions import WebDriverException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.select import Select

from harness import needs, run, wait_for
from hosts import ADDRESSES, Hosts, can_make_hosts

NAME = "<img src=x onerror=\"document.title='run'\"> & co"


@pytest.fixture
def page(link):
    dashboard = link.start_client("dashboard --listen 127.0.0.1:0")
    yield dashboard.first_line()
    assert dashboard.stop() == 0, dashboard.log()


def get(page, path, method="GET", **headers):
    connection = http.client.HTTPConnection(urlsplit(page).netloc, timeout=20)
    connection.request(method, path, headers=headers)
    response = connection.getresponse()
    return response.status, response.read().decode()


def test_the_server_is_read_only_and_checks_the_host(link, page):
    run("--snr 9,12 --name =first", link.route())
    assert wait_for(lambda: get(page, "/results.csv")[1].count("'=first,pc,2x2") == 2)
    assert "<svg" in get(page, "/results.svg")[1]
    assert get(page, "/", Host="localhost:1")[0] == 200
    assert (
        get(page, "/", Host="localhost.example")[0]
        == get(page, "/events", Host="example")[0]
        == 403
    )
    assert get(page, "/", "POST")[0] == 405
    assert get(page, "/nothing")[0] == get(page, "/results.csv?runs=nonesuch")[0] == 404


@pytest.fixture
def browser():
    options = webdriver.ChromeOptions()
    for flag in (
        "headless",
        "no-sandbox",
        "disable-gpu",
        "disable-dev-shm-usage",
        "no-proxy-server",
        "disable-background-networking",
        "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ):
        options.add_argument("--" + flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    try:
        browser = webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)
    except (WebDriverException, OSError, ValueError) as error:
        needs(False, f"a Chromium that starts: {error}")
    yield browser
    browser.quit()


@pytest.mark.long
def test_the_page_shows_runs_as_they_grow(link, page, browser):
    """Set SCREENSHOTS to a directory to look at the page."""

    def value(expression):
        return browser.execute_script("return " + expression)

    first = run("--scheme fp --snr 9:3:24", "--name", [NAME], link.route())["points"][0]
    run("--mod qpsk --snr 3:3:24 --max-frames 30000", link.route())
    browser.get(page)
    link.detach("--snr 9:3:27 --min-frame-errors 1000 --max-frames 1e9")
    wait_for(lambda: value("berChart.data.datasets.length") == 3)
    newest = "berChart.data.datasets[0].data.reduce((sum, {point}) => sum + point.frames, 0)"
    before = value(newest)
    wait_for(lambda: value(newest) > before and value("watchedRun()?.spectra?.length ?? 0") > 400)
    assert value("scatterChart.data.datasets.map((set) => set.data.length)") == [194, 194]
    text = value("document.body.innerText")
    assert NAME in text and "transmitter:" in text and "receiver:" in text and "Mbit/s" in text
    assert value("document.images.length") == 0 and browser.title == "Beamlink"
    assert (
        get(page, "/" + value("byId('csv').getAttribute('href')"))[1].count("\n") == 1 + 6 + 8 + 7
    )
    assert all(
        url.startswith(page)
        for url in value("performance.getEntriesByType('resource').map((e) => e.name)")
    )
    assert value("berChart.legend.legendItems.length") == 3
    assert value("scatterChart.scales.y.max") < 2 * value(
        "Math.max(...scatterChart.data.datasets.flatMap((s) => "
        "s.data.flatMap((p) => [p.x, p.y]).map(Math.abs)))"
    )

    def choose(name, text):
        Select(browser.find_element("id", name)).select_by_visible_text(text)

    choose("rate", "FER"), choose("axis", "Eb/N0")
    wait_for(lambda: value("berChart.data.datasets[2].data[0].x") == first["ebn0_db"])
    assert value("berChart.data.datasets[2].data[0].y") == pytest.approx(first["fer"])
    assert "Frame error rate" in get(page, "/" + value("byId('svg').getAttribute('href')"))[1]
    browser.execute_script("berChart.options.onClick(null, [{datasetIndex: 2, index: 0}])")
    wait_for(lambda: f"{first['bit_errors']:,} bit errors" in value("byId('point').innerText"))
    link.detach("--antennas 3x3 --mod qpsk --snr 20 --frames 1e12 --name other")
    wait_for(lambda: "other" in value("byId('watched').innerText"))
    assert value("scatterChart.data.datasets.length") == 2
    choose("watched", "other")
    wait_for(lambda: value("scatterChart.data.datasets.length") == 3)
    for name, width, height in (("desktop", 1280, 1050), ("phone", 375, 1750)):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        seen = value("watchedRun().signalAt")
        wait_for(
            lambda: value("watchedRun().signalAt") > seen + 400
            and value("document.documentElement.scrollWidth") <= width
        )
        browser.save_screenshot(f"{os.environ.get('SCREENSHOTS', '.')}/{name}.png")
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []
    link.channel.kill()
    wait_for(lambda: "No word from the channel daemon" in value("document.body.innerText"))


@pytest.mark.long
def test_the_page_shows_the_gains_of_an_ofdm_link(link, page, browser):
    browser.get(page)
    assert not browser.find_element("id", "subcarriers").is_displayed()
    link.detach("--ofdm wifi20 --profile tgn-d --scheme plain --pilots 2 --snr 30 --frames 1e9")
    strong, weak = wait_for(
        lambda: browser.execute_script("return gainChart.data.datasets.map((set) => set.data)")
    )
    assert [p["x"] for p in strong] == [k for k in range(-26, 27) if k]
    assert all(a["y"] > b["y"] for a, b in zip(strong, weak))
    assert browser.find_element("id", "subcarriers").is_displayed()
    if os.environ.get("SCREENSHOTS"):
        browser.set_window_size(1200, 1700)
        browser.save_screenshot(os.environ["SCREENSHOTS"] + "/ofdm.png")


@pytest.mark.long
def test_the_page_shows_an_adapted_throughput_under_the_capacity(link, page, browser):
    link.detach("--prbs 2 --adapt --snr 0:8:24 --frames 480")
    browser.get(page)
    lines = "return berChart.data.datasets.map((set) => set.data.map(({ y }) => y))"
    wait_for(lambda: [len(line) for line in browser.execute_script(lines)] == [4, 4])
    assert all(0 < carried < limit for carried, limit in zip(*browser.execute_script(lines)))
    if os.environ.get("SCREENSHOTS"):
        browser.save_screenshot(f"{os.environ['SCREENSHOTS']}/adapted.png")
    Select(browser.find_element("id", "rate")).select_by_value("fer")
    wait_for(lambda: len(browser.execute_script(lines)) == 1)
    assert browser.get_log("browser") == []


@pytest.mark.long
def test_the_page_shows_a_tunnel(link, page, browser):
    needs(can_make_hosts(), "root, and /dev/net/tun")
    pair = Hosts(link, "--snr 25 --name", [NAME], link.route())
    browser.get(page)
    pair.start(0, "ping -c 1000 -i 0.02 -s 1000", ADDRESSES[1])
    points = "return goodputChart.data.datasets[0]?.data ?? []"
    wait_for(lambda: any(point["y"] > 0 for point in browser.execute_script(points)))
    text = browser.find_element("id", "tunnels").text
    assert f"{NAME} · SNR 25.0 dB" in text and "Mbit/s · loss" in text and "retries" in text


@pytest.mark.long
def test_the_page_shows_the_links_of_a_fade(link, page, browser):
    Path("t.csv").write_text("time,gain\n0,0\n300,-30\n")
    Path("n.ini").write_text(
        "sample-rate = 5MHz\nnoise-power = -20\nmeasure-power = 1ms\ndoppler = 3\n"
        "[radio <b>base]\ninput = /dev/urandom\ninput-format = cs16\n"
        "[radio phone]\noutput = /dev/null\n[radio away]\noutput = tcp://127.0.0.1:0\n"
        "[link <b>base phone]\ntrace = t.csv\n[link <b>base away]\ngain = -9\n"
    )
    browser.get(page)
    link.start_client("fade n.ini")
    wait_for(lambda: browser.execute_script("return linkChart.data.datasets[1]?.data.length > 5"))
    text = browser.find_element("id", "networks").text
    assert "<b>base → phone: power" in text and "gain -9.0 dB" in text
    assert "away is not there" in text
    browser.save_screenshot(f"{os.environ.get('SCREENSHOTS', '.')}/network.png")


@pytest.mark.long
@pytest.mark.thorough
def test_a_search_is_one_entry_with_its_target_and_snr(link, page, browser):
    browser.get(page)
    curves = run("--mod qpsk --sweep scheme=pc,fp --target-ber 1e-3", link.route())["curves"]
    assert len(link.ask("status")["runs"]) == 2 < len(curves[0]["points"])
    lengths = "return berChart.data.datasets.map((set) => set.data.length)"
    found = [f"found · target BER 1e-3 at {curve['target']['snr_db']:.2f} dB" for curve in curves]
    for _ in ("as it ran", "after a reload"):
        wait_for(lambda: all(text in browser.find_element("id", "runs").text for text in found))
        assert browser.execute_script(lengths) == [len(c["points"]) for c in reversed(curves)]
        browser.save_screenshot(f"{os.environ.get('SCREENSHOTS', '.')}/search.png")
        browser.refresh()
    assert get(page, "/results.csv")[1].count("\n") == 1 + sum(len(c["points"]) for c in curves)
