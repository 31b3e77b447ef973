from tests.server import ROOT

WEB = ROOT / "app" / "web"


def test_the_page_comes_with_a_strict_policy(client):
    reply = client.get("/")
    assert reply.headers["content-type"].startswith("text/html")
    policy = reply.headers["content-security-policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy


def test_every_module_is_served_as_a_script_and_revalidated(client):
    modules = [path for path in WEB.rglob("*.js") if path.is_file()]
    assert modules
    for module in modules:
        reply = client.get(f"/static/{module.relative_to(WEB).as_posix()}")
        assert reply.content == module.read_bytes()
        assert "javascript" in reply.headers["content-type"]
        assert reply.headers["cache-control"] == "no-cache"


def test_a_missing_asset_is_a_problem_document(client):
    reply = client.get("/static/absent.js")
    assert (reply.status_code, reply.json()["code"]) == (404, "not_found")


def test_the_manual_names_the_vendored_chart_library():
    banner = (WEB / "vendor/chart.js/chart.umd.min.js").read_text("utf-8").splitlines()[1]
    version = banner.rpartition(" v")[2]
    assert f"Chart.js {version}" in (ROOT / "docs/workbench.md").read_text("utf-8")


def test_the_page_is_told_every_option_of_every_upload(client):
    paths = client.get("/openapi.json").json()["paths"]
    for path, options in client.get("/fields").json()["uploads"].items():
        taken = {its["name"]: its["schema"] for its in paths[f"/{path}"]["post"]["parameters"]}
        assert options.keys() == taken.keys() - {"name", "reuse"}
        for name, facts in options.items():
            kinds = taken[name].get("anyOf", [taken[name]])
            values = {value for kind in kinds for value in kind.get("enum", ())}
            assert set(facts.get("choices", ())) == values, name
