# One image holds the three daemons and the control client. Build it from the project's root.
ARG BASE_IMAGE=debian:bookworm-slim

FROM ${BASE_IMAGE} AS build
COPY deploy/packages.txt deploy/install-packages.sh /src/deploy/
RUN /src/deploy/install-packages.sh build package
COPY . /src
RUN /src/deploy/build.sh /build -DBUILD_TESTING=OFF && cd /build && cpack && mv beamlink_*.deb /beamlink.deb

FROM ${BASE_IMAGE}
COPY --from=build /beamlink.deb /tmp/
# apt fetches the libraries only if the base image lacks them.
RUN (dpkg -i /tmp/beamlink.deb || \
     (apt-get update && apt-get install -y --fix-broken --no-install-recommends)) && \
    beamlink --version && rm -rf /tmp/beamlink.deb /var/lib/apt/lists/* && \
    useradd --system --user-group --uid 7700 --no-log-init beamlink && \
    install -d -o beamlink -m 700 /keys /runs
COPY deploy/client-entrypoint.sh /usr/local/bin/
USER beamlink
WORKDIR /tmp
CMD ["beamlink", "--help"]
