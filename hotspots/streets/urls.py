from django.urls import path

from hotspots.streets import views

urlpatterns = [
    path("streets/", views.streets, name="streets"),
    path("streets.geojson", views.streets_geojson, name="streets-geojson"),
]
