from django.urls import path

from hotspots.maps import overlays, views

urlpatterns = [
    path("", views.map_page, name="map"),
    path("runs/<int:pk>/tiles/<slug:layer>/<int:zoom>/<int:column>/<int:row>.png", views.tile, name="tile"),
    path("runs/<int:pk>/place.json", views.place, name="place"),
    path("runs/<int:pk>/segments.geojson", views.segments_geojson, name="segments-geojson"),
    path("runs/<int:pk>/said.geojson", views.said_geojson, name="said-geojson"),
    path("runs/<int:pk>/overlays.json", overlays.overlays, name="overlays"),
    path("runs/<int:pk>/overlay.geojson", overlays.overlay, name="overlay"),
    path("runs/<int:pk>/streets.json", overlays.find_street, name="find-street"),
]
