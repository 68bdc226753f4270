from django.urls import path

from ingest.studies import views

urlpatterns = [
    path("", views.studies, name="studies"),
    path("new-study/", views.new_study, name="new-study"),
    path("studies/<slug:slug>/settings/", views.study_settings, name="settings"),
    path("studies/<slug:slug>/denoising/", views.denoising, name="denoising"),
    path("studies/<slug:slug>/members/", views.members, name="members"),
    path("studies/<slug:slug>/members/<int:pk>/remove/", views.remove_member, name="remove-member"),
    path("studies/<slug:slug>/participants/", views.participants, name="participants"),
]
