# The compiler runs on the builder's own platform, whatever it builds for.
FROM --platform=$BUILDPLATFORM golang:1.26-alpine AS build
WORKDIR /src
COPY . .
ARG TARGETOS TARGETARCH
ARG GOOS=$TARGETOS GOARCH=$TARGETARCH RELEASE=
# No separate download of modules, which would fetch those that only tests use.
RUN CGO_ENABLED=0 go build -trimpath -buildvcs=false -gcflags=all=-dwarf=false -ldflags="-s -w -X main.release=${RELEASE}" -o /out/ .

# The launcher exports this stage on a runner that has no Go.
FROM scratch AS binary
COPY --from=build /out/ /

FROM alpine:3.22
# A job's clone is mounted from outside, so it often belongs to another user.
RUN apk add --no-cache bash git ca-certificates && git config --system safe.directory '*'
COPY --from=build /out/cfn-gate /usr/local/bin/cfn-gate
COPY launcher/entrypoint /usr/local/bin/entrypoint
ENTRYPOINT ["/bin/bash", "/usr/local/bin/entrypoint"]
CMD ["action"]
