from django.urls import path

from hotspots.places import views

urlpatterns = [
    path("runs/<int:pk>/hotspots/<int:rank>/", views.place_page, name="hotspot"),
    path("places/<int:number>/", views.known_place_page, name="known-place"),
    path("repairs/", views.repairs, name="repairs"),
    path("visits/<int:pk>/outcome/", views.outcome, name="outcome"),
]
