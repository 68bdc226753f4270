from django.urls import path

from ingest.administration import member_views, participant_views, study_views

urlpatterns = [
    path("", study_views.studies, name="studies"),
    path("new-study/", study_views.new_study, name="new-study"),
    path("studies/<slug:slug>/settings/", study_views.study_settings, name="settings"),
    path("studies/<slug:slug>/denoising/", study_views.denoising, name="denoising"),
    path("studies/<slug:slug>/members/", member_views.members, name="members"),
    path("studies/<slug:slug>/members/<int:pk>/remove/", member_views.remove_member, name="remove-member"),
    path("studies/<slug:slug>/participants/", participant_views.participants, name="participants"),
    path("studies/<slug:slug>/participants/import/", participant_views.import_participants, name="import-participants"),
    path("studies/<slug:slug>/participants/<int:pk>/band/", participant_views.lend_band, name="lend-band"),
    path("studies/<slug:slug>/members/<int:pk>/reset/", member_views.reset_password, name="reset-password"),
]
