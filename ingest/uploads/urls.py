from django.urls import path

from ingest.uploads import column_views, views

urlpatterns = [
    path("uploads/", views.uploads, name="uploads"),
    path("uploads/preview/", views.preview_drop, name="preview-drop"),
    path("uploads/mend/", views.mend_in_bulk, name="mend-uploads"),
    path("uploads/<int:pk>/", views.upload_page, name="upload"),
    path("uploads/<int:pk>/original", views.original, name="original"),
    path("uploads/<int:pk>/delete/", views.delete, name="delete-upload"),
    path("uploads/<int:pk>/copy/", views.decide_on_copy, name="decide-on-copy"),
    path("uploads/<int:pk>/columns/", column_views.columns, name="upload-columns"),
]
