from django.urls import path

from ingest.sources import views

urlpatterns = [path("sources/", views.sources, name="sources")]
