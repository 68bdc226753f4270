"""From the printed sheet to a published map, with no file passing through the coordinator."""

import itertools

from playwright.sync_api import expect

from analysis.simulation.device_files import streets_geojson
from tests.browser.checks import loaded, looks_right
from tests.support.files import small_town, write_study_folder


def set_up(page, streets):
    page.goto("/new-study/")
    expect(page.get_by_label("Time zone")).to_have_value("Europe/Oslo")
    page.get_by_label("Name").fill("Hillside")
    page.get_by_role("button", name="Create the study").click()
    looks_right(page, "overview-new")
    page.get_by_role("link", name="Say how many people").click()
    page.get_by_label("People").first.fill("6")
    page.get_by_label("Days that each").fill("2")
    looks_right(page, "plan")
    page.get_by_role("button", name="Save the plan").click()
    page.get_by_role("link", name="Write the consent text").click()
    page.get_by_label("What participants agree to").fill("We record your skin and your routes.\n\nYou can leave.")
    page.get_by_role("button", name="Save").click()
    looks_right(page, "consent")
    page.goto("/studies/hillside/streets/")
    page.get_by_label("Street centre lines").set_input_files(streets)
    page.get_by_role("button", name="Upload the streets").click()
    page.get_by_role("link", name="Participants", exact=True).click()
    page.get_by_label("Codes").fill("P01 P02 P03 P04 P05 P06")
    page.get_by_role("button", name="Add", exact=True).click()
    page.get_by_role("link", name="Sheets to hand out").click()
    page.get_by_role("button", name="Make sheets for the 6").click()
    page.emulate_media(media="print")
    looks_right(page, "sheets-printed")
    page.emulate_media(media="screen")
    return page.locator(".sheet code").all_inner_texts()


def agree_and_send(phone, folder, look):
    look(phone, "own-first")
    phone.get_by_role("link", name="Read and agree").click()
    look(phone, "own-consent")
    phone.get_by_role("button", name="I agree").click()
    phone.get_by_role("link", name="Send my files").click()
    loaded(phone)
    phone.get_by_label("Choose the files").set_input_files(sorted(folder.iterdir()))
    look(phone, "own-send")
    phone.get_by_role("button", name="Send").click()
    phone.get_by_role("heading", name="Your page").wait_for()


def with_every_third_answer_lost(phone):
    """The piece arrives, and a broken connection cuts the answer off."""
    turns = itertools.count(1)

    def handle(route):
        answer = route.fetch()
        route.fulfill(response=answer) if next(turns) % 3 else route.fulfill(body='{"ha')

    phone.route("**/piece/*", handle)


def test_a_study_runs_itself(visit, served, tmp_path):
    folder, streets = write_study_folder(tmp_path / "phones"), tmp_path / "streets.geojson"
    streets.write_bytes(streets_geojson(small_town().town))
    page = visit(served.link(), zone="Europe/Oslo")
    links = set_up(page, streets)
    printed = served.run("link", "--study", "hillside", "--participant", "P02").stdout
    links[1] = served.url + printed[printed.index("/me/") :].strip()

    phone = visit(links[0], width=375, height=740)
    with_every_third_answer_lost(phone)
    agree_and_send(phone, folder / "P01", looks_right)
    phone.unroute("**/piece/*")
    expect(phone.get_by_text("worked").first).to_be_visible()
    looks_right(phone, "own-page")
    phone.get_by_role("link", name="Mark what troubled me").click()
    looks_right(phone, "own-trips")
    phone.locator("main a").first.click()
    loaded(phone)
    phone.locator("#map").click()
    looks_right(phone, "own-route")
    phone.get_by_role("button", name="It was here").click()
    phone.get_by_label("Traffic").check()
    looks_right(phone, "own-mark")
    phone.get_by_role("button", name="Save my mark").click()
    expect(phone.locator(".line")).to_contain_text("Traffic")
    phone.goto(links[0] + "home/")
    loaded(phone)
    looks_right(phone, "own-home")
    phone.get_by_role("button", name="Hide this area").click()
    expect(phone.get_by_text("The area is hidden")).to_be_visible()
    phone.get_by_role("link", name="Leave the study").click()
    looks_right(phone, "own-leave")
    for number, link in enumerate(links[1:], start=2):
        phone.goto(link)
        agree_and_send(phone, folder / f"P0{number}", lambda *_: None)

    status = served.settled("hillside")
    assert (status["failed"], status["trips"]) == (0, 12)
    page.get_by_role("link", name="Overview").click()
    expect(page.get_by_text("6 of 6 planned")).to_be_visible()
    looks_right(page, "overview-running")
    page.get_by_role("link", name="Publish a first map").click()
    page.get_by_role("button", name="Publish it").click()
    expect(page.get_by_text("Published", exact=True)).to_be_visible()
    expect(page.get_by_role("heading", level=1)).to_have_text("1 confirmed hotspot")

    page.goto("/studies/hillside/settings/")
    page.locator("[name=units]").select_option("ft")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Map", exact=True).click()
    expect(page.locator(".leaflet-control-scale")).to_contain_text("ft")

    page.get_by_role("link", name="Uploads").click()
    loaded(page)
    page.get_by_label("Tick all on this page").check()
    page.get_by_label("Do this").select_option("retry")
    looks_right(page, "uploads-bulk")
    page.get_by_role("button", name="Apply").click()
    expect(page.get_by_text("Files changed: 24.")).to_be_visible()
    page.get_by_role("link", name="Help").click()
    looks_right(page, "guide")
