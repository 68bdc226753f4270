from django.urls import path

from ingest.phones import views

urlpatterns = [
    path("phone/<str:token>/", views.post_fixes, name="phone"),
    # An app would follow the usual redirect to the slash with a GET, and so lose its fix.
    path("phone/<str:token>", views.post_fixes),
    path("phone/<str:token>/Stressmap.properties", views.profile),
]
