import http.client
import os
from urllib.parse import urlsplit

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from harness import run, wait_for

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
    browser = webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)
    yield browser
    browser.quit()


@pytest.mark.long
def test_the_page_shows_runs_as_they_grow(link, page, browser):
    """Set SCREENSHOTS to a directory to look at the page."""

    def value(expression):
        return browser.execute_script("return " + expression)

    run("--scheme fp --snr 9:3:24", "--name", [NAME], link.route())
    run("--mod qpsk --snr 3:3:24 --max-frames 30000", link.route())
    browser.get(page)
    link.detach("--snr 9:3:27 --min-frame-errors 1000 --max-frames 1e9")
    wait_for(lambda: value("berChart.data.datasets.length") == 3)
    newest = "berChart.data.datasets[0].data.reduce((sum, {point}) => sum + point.frames, 0)"
    before = value(newest)
    wait_for(lambda: value(newest) > before and value("glimpse.frames.length") > 400)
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
    for name, width, height in (("desktop", 1280, 1050), ("phone", 375, 1750)):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        seen = value("glimpse.at")
        wait_for(
            lambda: value("glimpse.at") > seen + 400
            and value("document.documentElement.scrollWidth") <= width
        )
        browser.save_screenshot(f"{os.environ.get('SCREENSHOTS', '.')}/{name}.png")
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []
    link.channel.kill()
    wait_for(lambda: "No word from the channel daemon" in value("document.body.innerText"))
