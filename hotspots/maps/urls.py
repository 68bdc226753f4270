from django.urls import path

from hotspots.maps import views

urlpatterns = [
    path("", views.map_page, name="map"),
    path("runs/<int:pk>/tiles/<slug:layer>/<int:zoom>/<int:column>/<int:row>.png", views.tile, name="tile"),
    path("runs/<int:pk>/place.json", views.place, name="place"),
    path("runs/<int:pk>/segments.geojson", views.segments_geojson, name="segments-geojson"),
    path("runs/<int:pk>/said.geojson", views.said_geojson, name="said-geojson"),
]
