# Build from the repository's root: docker build -f deploy/Dockerfile -t gatewright .
# The base needs a shell, npm and Node 20.19 or later.
ARG BASE_IMAGE=node:24-bookworm-slim

FROM ${BASE_IMAGE} AS dependencies
WORKDIR /src
COPY .npmrc package.json package-lock.json ./
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${BASE_IMAGE} AS build
WORKDIR /src
COPY .npmrc package.json package-lock.json ./
RUN npm ci --include=dev --ignore-scripts --no-audit --no-fund
COPY . .
# The last step lets any user read the files, whatever the umask of the checkout was.
RUN node scripts/build.js \
 && mkdir /out \
 && cp -r --parents LICENSE package.json deploy/healthcheck.js policies sdk/package.json sdk/dist service/bin service/dist \
      service/console/dist service/console/static /out \
 && find /out \( -name '*.d.ts' -o -name '*.tsbuildinfo' \) -delete \
 && chmod -R u=rwX,go=rX /out

FROM ${BASE_IMAGE}
LABEL org.opencontainers.image.title="Gatewright" \
      org.opencontainers.image.licenses="Apache-2.0"
# The program belongs to root, so the service cannot change it.
COPY --from=dependencies /src/node_modules /opt/gatewright/node_modules
COPY --from=build /out /opt/gatewright
# Group 0 may write the store too, for platforms that choose the user id themselves.
RUN ln -s /opt/gatewright/service/bin/gatewright.js /usr/local/bin/gatewright \
 && chmod 755 /opt/gatewright/service/bin/gatewright.js \
 && mkdir -p /etc/gatewright/policy /var/lib/gatewright \
 && chown 65532:0 /var/lib/gatewright \
 && chmod 770 /var/lib/gatewright
# On this address the service refuses to start without a caller key.
ENV NODE_ENV=production \
    GATEWRIGHT_HOST=0.0.0.0 \
    GATEWRIGHT_DATA=/var/lib/gatewright
# The policy is found as ./policy. Naming it in GATEWRIGHT_POLICY would forbid a bundle.
WORKDIR /etc/gatewright
# Numeric, so that Kubernetes can verify runAsNonRoot.
USER 65532:65532
EXPOSE 8181
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s CMD ["node", "/opt/gatewright/deploy/healthcheck.js"]
ENTRYPOINT ["gatewright"]
CMD ["serve"]
