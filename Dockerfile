# GitHub builds this for every job, with no cache, so it does as little as it can:
# no separate download of modules, which would fetch those that only tests use, and no debug information.
FROM golang:1.26-alpine AS build
WORKDIR /src
COPY . .
ARG RELEASE=
RUN CGO_ENABLED=0 go build -trimpath -buildvcs=false -gcflags=all=-dwarf=false -ldflags="-s -w -X main.release=${RELEASE}" -o /cfn-gate .

FROM alpine:3.22
RUN apk add --no-cache git ca-certificates
COPY --from=build /cfn-gate /usr/local/bin/cfn-gate
# The exec form matters: a shell would drop the inputs whose names have hyphens.
ENTRYPOINT ["/usr/local/bin/cfn-gate"]
CMD ["action"]
