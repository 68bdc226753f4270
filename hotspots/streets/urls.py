from django.urls import path

from hotspots.streets import views

urlpatterns = [
    path("streets/", views.streets, name="streets"),
    path("streets/fetch/", views.fetch, name="fetch-streets"),
    path("layers/", views.add_layer, name="add-layer"),
    path("layers/<int:pk>/delete/", views.remove_layer, name="delete-layer"),
    path("streets.geojson", views.streets_geojson, name="streets-geojson"),
]
