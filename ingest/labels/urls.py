from django.urls import path

from ingest.labels import route_views, views

urlpatterns = [
    path("labels/", views.labels, name="labels"),
    path("labels/file/", views.upload_labels, name="upload-labels"),
    path("labels/presses/", views.presses, name="label-presses"),
    path("labels/mark/", views.mark, name="add-mark"),
    path("labels/<int:pk>/delete/", views.delete, name="delete-label"),
    path("trips/<int:pk>/label/", views.label_span, name="label-span"),
    path("route/", route_views.route, name="route"),
    path("stressors/<int:pk>/delete/", route_views.delete_stressor, name="delete-stressor"),
]
