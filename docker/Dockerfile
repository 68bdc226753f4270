# Build from the root of the checkout: docker build -f docker/Dockerfile .
FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        binutils fonts-dejavu-core fonts-noto-cjk fonts-noto-core \
        libgdal32 libgeos-c1v5 libharfbuzz-subset0 libpangoft2-1.0-0 \
    && rm -rf /var/lib/apt/lists/*

COPY requirements.txt requirements-dev.txt /source/
RUN pip install --no-cache-dir --requirement /source/requirements.txt
COPY . /source
RUN pip install --no-cache-dir --constraint /source/requirements-dev.txt "/source[research,s3]" \
    && rm -rf /source \
    && useradd --create-home stressmap \
    && install -d -o stressmap -m 700 /uploads

USER stressmap
ENV STRESSMAP_UPLOADS=/uploads
EXPOSE 8000
ENTRYPOINT ["stressmap"]
CMD ["web", "--bind", "0.0.0.0:8000"]
