from django.urls import path

from hotspots.questions import views

urlpatterns = [
    path("checks/places/", views.places, name="check-places"),
    path("checks/kinds/", views.kinds, name="ask-kinds"),
    path("runs/<int:pk>/check/", views.candidates, name="check-candidates"),
    path("checks/<int:pk>/", views.check_page, name="check"),
    path("checks/<int:pk>/answers.<slug:extension>", views.export, name="export-check"),
    path("forecast/", views.plan, name="forecast"),
]
