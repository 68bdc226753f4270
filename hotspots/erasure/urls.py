from django.urls import path

from hotspots.erasure import views

urlpatterns = [
    path("zones/", views.zones, name="zones"),
    path("close/", views.close, name="close-study"),
    path("zones/<int:pk>/delete/", views.delete_zone, name="delete-zone"),
    path("participants/<int:pk>/withdraw/", views.withdraw, name="withdraw"),
    path("log/", views.log, name="log"),
]
