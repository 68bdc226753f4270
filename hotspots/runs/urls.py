from django.urls import path

from hotspots.runs import views

urlpatterns = [
    path("runs/", views.runs, name="runs"),
    path("runs/new/", views.new_run, name="new-run"),
    path("runs/<int:pk>/", views.run_page, name="run"),
    path("runs/<int:pk>/cancel/", views.cancel, name="cancel-run"),
    path("runs/<int:pk>/rename/", views.rename, name="rename-run"),
    path("runs/<int:pk>/delete/", views.delete, name="delete-run"),
    path("runs/<int:pk>/publish/", views.publish, name="publish-run"),
]
