"""URLs of the run pages."""

from django.urls import path

from hotspots.questions import run_views

urlpatterns = [
    path("runs/", run_views.runs, name="runs"),
    path("runs/new/", run_views.new_run, name="new-run"),
    path("runs/<int:pk>/", run_views.run_page, name="run"),
    path("runs/<int:pk>/cancel/", run_views.cancel, name="cancel-run"),
    path("runs/<int:pk>/rename/", run_views.rename, name="rename-run"),
    path("runs/<int:pk>/delete/", run_views.delete, name="delete-run"),
    path("runs/<int:pk>/publish/", run_views.publish, name="publish-run"),
]
