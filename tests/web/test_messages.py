"""The service's messages are shown in the page's words."""

from playwright.sync_api import expect

MESSAGE = 'See `POST /offers`, `count` and `scheme=non_uniform` for "`load`", not `novel`.'
WORDS = 'See “Offers”, “{}” and “Scheme: A price for each retailer” for "`load`", not novel.'
OF_SCENARIO, OF_FILE = WORDS.format("Number of retailers"), WORDS.format("Column of counts")


def warned(route):
    code = route.request.url.rpartition("/")[2]
    reply = route.fetch().json() | {"warnings": [{"code": code, "message": MESSAGE}]}
    route.fulfill(json=reply)


def refused(pointer):
    errors = [{"pointer": pointer, "detail": MESSAGE}]
    problem = {"detail": f"{pointer}: {MESSAGE}", "errors": errors}
    return lambda route: route.fulfill(status=422, json=problem)


def test_warnings_name_things_by_their_labels_on_the_page_and_on_paper(bench):
    for path in ("equilibrium", "offers", "retailers"):
        bench.page.route(f"**/{path}", warned)
    bench.load()
    expect(bench.view).to_contain_text(OF_SCENARIO)
    expect(bench.view.locator(".warning code")).to_have_text(["novel"])
    bench.upload("Retailers", b"name,share\nAlder,1\n", '`load` 5".csv')
    expect(bench.card("Retailers")).to_contain_text(OF_FILE)
    bench.go("Offer sheet")
    expect(bench.card("Warnings")).to_contain_text(OF_SCENARIO)
    expect(bench.view).not_to_contain_text(OF_FILE)


def test_so_do_faults_at_fields_in_uploads_and_in_toasts(bench):
    bench.open()
    bench.page.route("**/equilibrium", refused("/cache/size"))
    bench.page.route("**/offers", refused("/scenario/cache/size"))
    bench.page.route("**/layouts?*", refused("/bbox"))
    bench.press("Download CSV: prices")
    expect(bench.page.locator("#toast")).to_contain_text(OF_SCENARIO)
    bench.field("Cache size").fill("123.4")
    expect(bench.page.locator(".fault", has_text=OF_SCENARIO)).to_be_visible()
    bench.upload("Site list", b"x")
    expect(bench.card("Site list")).to_contain_text(f"“Service area, in degrees”: {OF_FILE}")


def test_the_limit_of_a_percentage_is_a_percentage(bench):
    bench.open("v=2&network.load=150%25", "stale")
    expect(bench.result).to_contain_text("Load: Input should be at most 100%")
