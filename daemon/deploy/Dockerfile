# From the top of the checkout:
#   docker build --file daemon/deploy/Dockerfile --build-arg LANGUAGES="deu fra" --tag deskew-vote .
FROM python:3.13-slim-trixie

# Tesseract's names, such as "deu chi_sim" or "deu+chi_sim". Debian spells them with a hyphen.
ARG LANGUAGES=""
RUN apt-get update \
    && apt-get install --yes --no-install-recommends tini ghostscript tesseract-ocr \
        $(for language in $(echo "$LANGUAGES" | tr 'A-Z_/+,' 'a-z\-\-  '); do echo "tesseract-ocr-$language"; done) \
    && rm -rf /var/lib/apt/lists/*

COPY pyproject.toml README.md LICENSE /src/
COPY ocrmypdf_deskew_vote /src/ocrmypdf_deskew_vote
COPY daemon/deskew_vote_daemon /src/daemon/deskew_vote_daemon
# "cluster,rapidocr" adds the second reader.
ARG EXTRAS="cluster"
RUN pip install --no-cache-dir "/src[$EXTRAS]"

# /state is open to any user, so that --user can name the owner of the scans.
RUN useradd --uid 1000 --create-home deskew-vote \
    && install --directory --owner deskew-vote /scans \
    && install --directory --mode 1777 /state
USER 1000
ENV XDG_STATE_HOME=/state
VOLUME /state

# tini reaps what a job that was ended leaves behind.
ENTRYPOINT ["tini", "--", "deskew-vote-daemon"]
CMD ["watch", "/scans/inbox", "/scans/outbox"]
