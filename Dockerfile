# Any Debian-like image with Python 3.11 or newer and its venv module. See docs/services.md.
ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS build
# "best" adds the large recogniser, which requests then get by default.
ARG EFFORT=fast
# The hub, or a mirror of it.
ARG HF_ENDPOINT=""
ENV PATH=/opt/vocoder/bin:$PATH VOCODER_CACHE=/opt/vocoder/cache PIP_DISABLE_PIP_VERSION_CHECK=1
# The download trusts the base's certificates, which may include a proxy's or a mirror's.
ENV SSL_CERT_FILE=/etc/ssl/certs/ca-certificates.crt
WORKDIR /source

# Dependencies come first, so that a change of code does not install them again.
COPY pyproject.toml docker/requirements.py ./
RUN python3 requirements.py "$EFFORT" > requirements.txt \
    && python3 -m venv /opt/vocoder \
    && pip install --no-cache-dir --requirement requirements.txt

COPY . .
# The kernels are compiled at their final paths, which numba's cache is keyed on.
RUN pip install --no-cache-dir --no-deps . \
    && pip uninstall --yes pip \
    && install -m 755 docker/with-kernels docker/healthcheck /opt/vocoder/bin \
    && mkdir /opt/vocoder/kernels \
    && if [ "$EFFORT" = best ]; then vocoder fetch; fi \
    && with-kernels python -I -c "import vocoder_server; vocoder_server.warm_up()" \
    && with-kernels vocoder encode vocoder/data/demo.flac /tmp/demo.pv --effort "$EFFORT" \
    && cp -R /tmp/vocoder-kernels-0/. /opt/vocoder/kernels \
    && chmod -R a+rX /opt/vocoder

FROM ${BASE}
LABEL org.opencontainers.image.title="vocoder" \
      org.opencontainers.image.description="A phonetic speech codec for 100 to 600 bit/s" \
      org.opencontainers.image.licenses="MIT"
COPY --from=build /opt/vocoder /opt/vocoder
ENV PATH=/opt/vocoder/bin:$PATH \
    HF_HUB_OFFLINE=1 \
    PYTHONUNBUFFERED=1 \
    VOCODER_CACHE=/opt/vocoder/cache \
    VOCODER_HOST=0.0.0.0 \
    VOCODER_PORT=8000
USER 10001:10001
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=120s CMD ["healthcheck"]
ENTRYPOINT ["with-kernels", "vocoder"]
CMD ["serve"]
