from django.urls import path

from ingest.detectors import views

urlpatterns = [
    path("detectors/", views.detectors, name="detectors"),
    path("detectors/choose/", views.choose, name="choose-detector"),
    path("detectors/calibrate/", views.calibrate, name="calibrate"),
    path("detectors/adapt/", views.adapt, name="adapt"),
    path("detectors/<int:pk>/", views.detector_page, name="detector"),
    path("detectors/<int:pk>/retire/", views.retire, name="retire-detector"),
    path("detectors/<int:pk>/model", views.model_file, name="model-file"),
]
