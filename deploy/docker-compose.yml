# docker-compose up                                      the daemons and the live page
# docker-compose up --scale receiver=3                   more receivers
# docker-compose run --rm client run --snr 9:3:24        a run, from the control client
# docs/guides/deployment.md has the rest.
x-beamlink: &beamlink
  build:
    context: ..
    dockerfile: deploy/Dockerfile
    network: host  # for apt; a bridge's MTU may not suit the host's network
    args:
      BASE_IMAGE: ${BASE_IMAGE:-debian:bookworm-slim}
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-peer: &peer
  <<: *beamlink
  volumes: ["keys:/keys:ro"]
  depends_on:
    channel: {condition: service_healthy}

x-check: &check
  interval: 5s
  timeout: 5s
  retries: 3
  start_period: 10s

# A worker is healthy when the channel daemon lists it.
x-worker-check: &worker-check
  <<: *check
  test: beamlink status | grep -q " $$(uname -n) pid "

services:
  channel:
    <<: *beamlink
    # keygen keeps the keys that exist, so only the first start makes any.
    command: >-
      sh -c "beamlink keygen /keys client transmitter receiver dashboard &&
      exec beamlink-channel --bind 0.0.0.0:7700 --keys /keys --state /runs
      --keep ${BEAMLINK_KEEP:-10000}"
    environment: {BEAMLINK_KEY: /keys/client.key}
    volumes: ["keys:/keys", "runs:/runs"]
    ports: ["127.0.0.1:${BEAMLINK_PORTS:-7700-7702}:7700-7702"]
    healthcheck:
      <<: *check
      test: beamlink status

  transmitter:
    <<: *peer
    command: beamlink-tx
    environment: {BEAMLINK_CONNECT: channel, BEAMLINK_KEY: /keys/transmitter.key}
    healthcheck: *worker-check

  receiver:
    <<: *peer
    command: beamlink-rx
    environment: {BEAMLINK_CONNECT: channel, BEAMLINK_KEY: /keys/receiver.key}
    healthcheck: *worker-check

  dashboard:
    <<: *peer
    command: beamlink dashboard --listen 0.0.0.0:7780 --insecure
    environment: {BEAMLINK_CONNECT: channel, BEAMLINK_KEY: /keys/dashboard.key}
    ports: ["127.0.0.1:${BEAMLINK_PAGE_PORT:-7780}:7780"]
    healthcheck:
      <<: *check
      test: ["CMD", "bash", "-c", "exec 3<>/dev/tcp/127.0.0.1/7780 && printf 'GET / HTTP/1.0\\r\\nHost: localhost\\r\\n\\r\\n' >&3 && grep -q Beamlink <&3"]

  client:
    <<: *peer
    profiles: [tools]
    restart: "no"
    # It works in the directory that Compose was started from. It is root only until it has become
    # the owner of that directory.
    user: root
    cap_add: [SETUID, SETGID]
    volumes: ["keys:/keys:ro", "${PWD:-.}:/work"]
    tmpfs: [/tmp]
    entrypoint: client-entrypoint.sh
    command: status
    environment: {BEAMLINK_CONNECT: channel, BEAMLINK_USER: "${BEAMLINK_USER:-}"}

volumes:
  keys:
  runs:
