FROM node:22-bookworm-slim AS build
WORKDIR /build
COPY package.json package-lock.json tsconfig.json ./
COPY config config
COPY jobs jobs
# Without --legacy-peer-deps, TypeScript would stay as an optional peer of valibot.
RUN npm ci --ignore-scripts && npm run build && npm prune --omit=dev --legacy-peer-deps --ignore-scripts
# Baked in, so that a container downloads nothing at night.
ARG EXTENSION_MIRROR
RUN node dist/jobs/main.js extensions install httpfs avro iceberg postgres_scanner mysql_scanner --dir extensions ${EXTENSION_MIRROR:+--repository "$EXTENSION_MIRROR"}

FROM node:22-bookworm-slim
# DuckDB checks an S3 server's certificate against the system's authorities.
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates && rm -rf /var/lib/apt/lists/*
WORKDIR /app
COPY --from=build /build/node_modules node_modules
COPY --from=build /build/dist dist
COPY --from=build /build/extensions extensions
COPY package.json entrypoint.sh ./
COPY config/.env.example config/
COPY migrations migrations
COPY templates templates
RUN install -d -o node -g node /project /data/etl_data_export
ENV DAYBOOK_HOME=/project DUCKDB_EXTENSION_DIR=/app/extensions
USER node
ENTRYPOINT ["/app/entrypoint.sh"]
CMD ["--help"]
