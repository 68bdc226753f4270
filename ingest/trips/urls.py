from django.urls import path

from ingest.trips import views

urlpatterns = [
    path("days/", views.days, name="days"),
    path("participants/<int:pk>/", views.participant_page, name="participant"),
    path("trips/<int:pk>/", views.trip_page, name="trip"),
    path("trips/<int:pk>/timeline.json", views.trip_timeline, name="trip-timeline"),
    path("trips/<int:pk>/windows.csv", views.trip_windows, name="trip-windows"),
]
