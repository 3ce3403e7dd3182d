# Targets: `cpu` (the default) and `gpu`. Temporal's native library needs glibc, so no Alpine.
FROM node:22.20.0-bookworm-slim AS node

FROM node AS build
WORKDIR /opt/headrace
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM build AS build-cuda
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates \
  && ONNXRUNTIME_NODE_INSTALL=cuda12 node node_modules/onnxruntime-node/script/install.js

# User 1000 exists in both base images, so CPU and GPU workers can share one state volume.
FROM nvidia/cuda:12.8.1-cudnn-runtime-ubuntu24.04 AS gpu
COPY --from=node /usr/local/bin/node /usr/local/bin/node
COPY --from=build-cuda /opt/headrace /opt/headrace
RUN ln -s /opt/headrace/dist/cli/main.js /usr/local/bin/headrace && install -d -m 700 -o 1000 -g 1000 /state /project
ENV HEADRACE_HOME=/state
USER 1000
WORKDIR /project
ENTRYPOINT ["headrace"]

FROM node AS cpu
COPY --from=build /opt/headrace /opt/headrace
RUN ln -s /opt/headrace/dist/cli/main.js /usr/local/bin/headrace && install -d -m 700 -o 1000 -g 1000 /state /project
ENV HEADRACE_HOME=/state
USER 1000
WORKDIR /project
ENTRYPOINT ["headrace"]
