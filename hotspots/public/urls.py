from django.urls import path

from hotspots.public import views

urlpatterns = [
    path("public/<slug:token>/", views.public_map, name="public"),
    path("public/<slug:token>/streets.geojson", views.streets, name="public-streets"),
    path("public/<slug:token>/streets.json", views.find_street),
    path("studies/<slug:slug>/sharing/", views.sharing, name="sharing"),
]
