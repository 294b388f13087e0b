x-docking: &docking
  build: .
  init: true
  restart: unless-stopped
  volumes:
    - data:/data
  depends_on:
    redis:
      condition: service_healthy

services:
  web:
    <<: *docking
    environment:
      DOCKING_BROKER_URL: redis://redis:6379/0
      DOCKING_PASSWORD: ${DOCKING_PASSWORD:?Set DOCKING_PASSWORD to the dashboard's password}
    ports:
      - "8050:8050"

  worker:
    <<: *docking
    command: ["worker"]
    environment:
      DOCKING_BROKER_URL: redis://redis:6379/0
    healthcheck:
      disable: true # the image's check is for the web server
    deploy:
      replicas: 2

  # Started by `--profile watch`.
  watch:
    <<: *docking
    profiles: [watch]
    command: ["watch", "${DOCKING_PROJECT:-terminal}", "/inbox", "--out", "/out"]
    volumes:
      - data:/data
      - ${DOCKING_INBOX:-./inbox}:/inbox:ro
      - ${DOCKING_OUT:-./out}:/out
    depends_on: []
    healthcheck:
      disable: true

  # It holds only work in progress, and has no published port.
  redis:
    image: redis:7-alpine
    command: ["redis-server", "--save", ""]
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  data:
