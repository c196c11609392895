# The full image has the compiler that better-sqlite3 needs where it has no prebuilt binary.
FROM node:20-bookworm AS build
WORKDIR /app
COPY . .
RUN npm ci && npm prune --omit=dev --ignore-scripts

FROM node:20-bookworm-slim
ENV NODE_ENV=production DATABASE_URL=sqlite:/data/wikirights.db
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/php php
COPY --from=build /app/presets presets
RUN ln -s /app/dist/src/cli/main.js /usr/local/bin/wikirights && install -d -o node /data
USER node
EXPOSE 4000
CMD ["wikirights", "serve", "--host", "0.0.0.0", "--port", "4000"]
