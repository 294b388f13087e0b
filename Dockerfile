FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/docking && /opt/docking/bin/pip install --no-cache-dir --constraint requirements.txt .

FROM python:3.11-slim
RUN useradd --uid 1000 --create-home docking && install -d -o docking -g docking /data
COPY --from=build /opt/docking /opt/docking
ENV PATH=/opt/docking/bin:$PATH DOCKING_DATA_DIR=/data
USER 1000
WORKDIR /data
VOLUME /data
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8050); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["docking"]
CMD ["serve", "--host", "0.0.0.0"]
