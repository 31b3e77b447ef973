"""The OpenAPI document, and Swagger UI served without a CDN."""

from importlib.resources import files
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.staticfiles import StaticFiles

from app.api.http.problems import Problem

DESCRIPTION = """\
Tells a mobile operator what to charge video retailers for cache space on its small cells, who
will rent how much, and what everyone earns. Start with `POST /equilibrium`.

Prices are per site per month, and profits per km² per month, in the currency of `backhaul_cost`.
Symbols are those of Li, Chen, Chen, Lin, Vucetic and Hanzo, "Pricing and Resource Allocation via
Game Theory for a Small-Cell Video Caching System", IEEE JSAC, 2016.
"""


def install_documentation(app: FastAPI) -> None:
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        if app.openapi_schema is None:
            problem = Problem.model_json_schema(ref_template="#/components/schemas/{model}")
            generate()["components"]["schemas"] |= {**problem.pop("$defs"), "Problem": problem}
        return generate()

    async def swagger_ui(request: Request) -> Response:
        root = request.scope.get("root_path", "")
        return get_swagger_ui_html(
            openapi_url=f"{root}/openapi.json",
            title="Cellmarket API",
            swagger_js_url=f"{root}/docs/assets/swagger-ui-bundle.js",
            swagger_css_url=f"{root}/docs/assets/swagger-ui.css",
            swagger_favicon_url=f"{root}/docs/assets/favicon-32x32.png",
            swagger_ui_parameters={"validatorUrl": None, "displayRequestDuration": True},
        )

    app.openapi = openapi  # type: ignore[method-assign]
    app.add_route("/docs", swagger_ui, include_in_schema=False)
    app.mount("/docs/assets", StaticFiles(directory=str(files("fastapi_swagger") / "resources")))
