from django.urls import include, path

from hotspots.site.health import healthz

within_study = [
    path("", include("hotspots.maps.urls")),
    path("", include("hotspots.runs.urls")),
    path("", include("hotspots.streets.urls")),
    path("", include("ingest.uploads.urls")),
    path("", include("ingest.trips.urls")),
    path("", include("ingest.labels.urls")),
    path("", include("ingest.detectors.urls")),
]

urlpatterns = [
    path("healthz", healthz),
    path("", include("ingest.accounts.urls")),
    path("", include("ingest.studies.urls")),
    path("studies/<slug:slug>/", include(within_study)),
]
