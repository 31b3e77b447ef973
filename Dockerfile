FROM python:3.13-slim AS build

# The extras let one image be the API, a worker, and Dask's scheduler and workers.
ARG EXTRAS=dask,postgres
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY app app
COPY cellmarket cellmarket
RUN python -m venv /opt/cellmarket \
    && /opt/cellmarket/bin/pip install --no-cache-dir -c constraints.txt ".[${EXTRAS}]"


FROM python:3.13-slim

# rasterio's wheel needs libexpat, which the slim image lacks. Debian keeps only its latest version.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --create-home cellmarket \
    && install -d -o cellmarket -g cellmarket /data
COPY --from=build /opt/cellmarket /opt/cellmarket
ENV PATH=/opt/cellmarket/bin:$PATH \
    CELLMARKET_DATA_DIR=/data
# The service loads these libraries only for an upload, so a missing system library would go unnoticed.
# The kernels go into the package's own folder, where any user finds them, even on a read-only root.
# They are for this kind of processor; on another, the service compiles when it starts.
RUN python -c "import polars, pyogrio, pyproj, rasterio, shapely" \
    && python -c "from app.sim.warm import warm_up; warm_up()"
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/health'); exit(c.getresponse().status != 200)"]
# Refuses to start without CELLMARKET_API_KEYS or CELLMARKET_ALLOW_NO_KEYS=true.
CMD ["cellmarket", "serve", "--host", "0.0.0.0"]
