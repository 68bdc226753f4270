from django.urls import path

from hotspots.visits import views

urlpatterns = [
    path("visits/", views.visits, name="visits"),
    path("visits/send/", views.send, name="send-visit"),
    path("visits/<int:pk>/", views.visit_page, name="visit"),
    path("runs/<int:pk>/hotspots/<int:rank>/visit/", views.open_visit, name="open-visit"),
    path("places/<int:number>/visit/", views.open_place_visit, name="open-place-visit"),
    path("photos/<int:pk>.jpg", views.photo, name="photo"),
    path("photos/<int:pk>/delete/", views.delete_photo, name="delete-photo"),
    path("interviews/<int:pk>/delete/", views.delete_interview, name="delete-interview"),
]
