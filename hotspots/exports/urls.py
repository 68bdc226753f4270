from django.urls import path

from hotspots.exports import views

urlpatterns = [path("runs/<int:pk>/hotspots.<slug:extension>", views.export, name="export")]
