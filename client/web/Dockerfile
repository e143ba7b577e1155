# The static site behind nginx, on port 8080. Build it from the repository's root. See docs/web.md.
# Any Debian-like images will do: with Python 3.11 or newer and its venv module, with Node 20.19 or newer, and bare.
ARG BASE=python:3.11-slim-bookworm
ARG NODE=node:22-bookworm-slim
ARG SERVER=debian:bookworm-slim

FROM ${BASE} AS native
RUN apt-get update && apt-get install --yes --no-install-recommends make
WORKDIR /source
COPY . .
RUN make wasm && mkdir -p /built/wasm && cp native/build/*.pvm /built && cp native/build/wasm/pv.wasm /built/wasm

FROM ${NODE} AS site
WORKDIR /source/client/web
COPY client/web/package.json client/web/package-lock.json ./
RUN npm ci --ignore-scripts
COPY LICENSE NOTICE /source/
COPY client/web ./
COPY --from=native /built /source/native/build
RUN node build.js

FROM ${SERVER}
RUN apt-get update && apt-get install --yes --no-install-recommends nginx-light && rm -rf /var/lib/apt/lists/*
COPY docker/nginx.conf /etc/nginx/nginx.conf
COPY --from=site /source/client/web/dist /srv/site
RUN chmod -R a+rX /etc/nginx/nginx.conf /srv/site
USER 10001:10001
EXPOSE 8080
STOPSIGNAL SIGQUIT
CMD ["nginx", "-e", "stderr"]
