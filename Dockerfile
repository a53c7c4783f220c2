FROM python:3.11-slim-bookworm AS build
WORKDIR /src
COPY requirements.txt ./
RUN python -m venv /opt/bubbledash \
 && /opt/bubbledash/bin/pip install --quiet --no-cache-dir --requirement requirements.txt
COPY pyproject.toml README.md LICENSE ./
COPY assets assets
COPY data data
COPY bubbledash bubbledash
RUN /opt/bubbledash/bin/pip install --quiet --no-cache-dir --no-deps .

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --home-dir /state --create-home bubbledash
COPY --from=build /opt/bubbledash /opt/bubbledash
# Kernels compile on start, for the host's own processor, and are kept on the volume.
ENV PATH=/opt/bubbledash/bin:$PATH \
    BUBBLEDASH_HOME=/state \
    BUBBLEDASH_LOG_FORMAT=json \
    MPLCONFIGDIR=/state/matplotlib \
    NUMBA_CACHE_DIR=/state/kernels \
    TMPDIR=/state
USER 10001
WORKDIR /state
VOLUME /state
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=15s --start-period=120s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8050); c.request('GET', '/healthz'); assert c.getresponse().status == 200"]
ENTRYPOINT ["bubbledash"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8050"]
