# Build from the project's root: docker build -f infra/Dockerfile -t crawldex .
ARG NODE_IMAGE=node:22-bookworm-slim

FROM ${NODE_IMAGE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM ${NODE_IMAGE}
# With --build-arg BROWSER=chromium, the image can render pages that need JavaScript.
ARG BROWSER=
RUN if [ -n "$BROWSER" ]; then \
      apt-get update && apt-get install -y --no-install-recommends "$BROWSER" chromium-sandbox && rm -rf /var/lib/apt/lists/*; \
    fi
ENV NODE_ENV=production CRAWLDEX_DATA=/data
COPY --from=build /app/package.json /app/LICENSE /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
RUN ln -s /app/dist/services/cli/main.js /usr/local/bin/crawldex && install -d -o node -g node /data
USER node
WORKDIR /data
EXPOSE 7700 9464
CMD ["crawldex", "serve", "--host", "0.0.0.0"]
