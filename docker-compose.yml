# Put DATABASE_PASSWORD, of letters and digits, in a file named .env. See docs/operations.md.
services:
  gateway:
    build: .
    restart: unless-stopped
    stop_grace_period: 30s
    environment:
      DATABASE_URL: mysql://wikirights:${DATABASE_PASSWORD:?Set DATABASE_PASSWORD in .env}@database/wikirights
      WIKIRIGHTS_CONTACT: ${WIKIRIGHTS_CONTACT:-}
      WIKIRIGHTS_CORS_ORIGINS: ${WIKIRIGHTS_CORS_ORIGINS:-}
      WIKIRIGHTS_TRUSTED_PROXIES: ${WIKIRIGHTS_TRUSTED_PROXIES:-}
    ports:
      - '127.0.0.1:4000:4000'
    depends_on:
      database:
        condition: service_healthy
    healthcheck:
      test:
        ['CMD', 'node', '-e', "fetch('http://127.0.0.1:4000/readyz').then((reply) => process.exit(reply.ok ? 0 : 1))"]
      interval: 10s
      timeout: 5s
      start_period: 20s

  database:
    image: mariadb:10.11
    restart: unless-stopped
    environment:
      MARIADB_DATABASE: wikirights
      MARIADB_USER: wikirights
      MARIADB_PASSWORD: ${DATABASE_PASSWORD:?Set DATABASE_PASSWORD in .env}
      MARIADB_RANDOM_ROOT_PASSWORD: '1'
    volumes:
      - database:/var/lib/mysql
    healthcheck:
      test: ['CMD', 'healthcheck.sh', '--connect', '--innodb_initialized']
      interval: 5s
      timeout: 5s
      start_period: 60s

volumes:
  database:
